//! ASIO, which hands over input and output in one call. One driver is one interface.
//!
//! A driver is a COM object that belongs to the thread that made it, and may need that thread's
//! window messages.

mod callbacks;

use std::time::Instant;

use azo::driver::{Driver, Metadata, SafeHandle};
use azo::dto::{BufferSize, ChannelId, Granularity};
use callbacks::{Buffers, Player};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    DispatchMessageW, GetDesktopWindow, MSG, PM_REMOVE, PeekMessageW, TranslateMessage,
};

use super::{Running, Stream, start_engine};
use crate::editor::devices::{Choice, Offer};
use crate::instance::Instance;
use crate::streaming::buffer_sizes;
use crate::streaming::routing::Routing;
use crate::streaming::sample_format::SampleFormat;
use crate::streaming::watchdog::Watchdog;

/// For a driver that has no rate until it is given one.
const USUAL_RATE: f64 = 48_000.0;

/// `None` if no driver is installed, or if nothing was chosen and none starts. A driver stays
/// installed while its interface is unplugged, and then the system's own audio should be used.
pub fn start(
    instance: &Instance,
    choice: &Choice,
    offer: &mut Offer,
) -> Option<Result<Running, String>> {
    let (installed, devices) = (Metadata::enumerate().ok()?, &choice.devices);
    let names: Vec<String> =
        installed.iter().map(|driver| driver.description.to_string_lossy()).collect();
    let is_wanted = devices.driver.is_some() || devices.input.is_some();
    // An output is named only for another driver, by a player who chose it there.
    if devices.driver.is_none() && devices.output.is_some() {
        return None;
    }
    let mut failure = None;
    for (metadata, name) in installed.iter().zip(&names) {
        if devices.input.as_ref().is_none_or(|wanted| wanted == name) {
            *offer = Offer { inputs: names.clone(), ..Offer::default() };
            match run(instance, metadata, choice, offer) {
                Ok(running) => return Some(Ok(running)),
                Err(reason) => failure = Some(Err(reason)),
            }
        }
    }
    if failure.is_none() || !is_wanted {
        *offer = Offer { inputs: names, ..Offer::default() };
    }
    failure.filter(|_| is_wanted)
}

struct AsioStream {
    driver: SafeHandle,
    rate: f64,
    watchdog: Watchdog,
}

impl Stream for AsioStream {
    fn has_ended(&mut self) -> bool {
        callbacks::wants_restart(self.rate) || self.watchdog.has_ended(Instant::now())
    }

    fn round_trip_s(&self) -> Option<f64> {
        let latencies = self.driver.latencies().ok()?;
        Some((f64::from(latencies.in_) + f64::from(latencies.out)) / self.rate)
    }

    fn serve(&self) {
        let mut message = MSG::default();
        // SAFETY: `message` is valid to write, and is passed on only once it has been filled.
        unsafe {
            while PeekMessageW(&raw mut message, std::ptr::null_mut(), 0, 0, PM_REMOVE) != 0 {
                TranslateMessage(&raw const message);
                DispatchMessageW(&raw const message);
            }
        }
    }

    fn open_settings(&self) {
        let _ = self.driver.open_control_panel();
    }
}

impl Drop for AsioStream {
    fn drop(&mut self) {
        let _ = self.driver.stop();
        callbacks::remove_player();
        let _ = self.driver.dispose_buffers();
    }
}

fn sizes(BufferSize { min, max, preferred, granularity }: BufferSize) -> Vec<u32> {
    let [least, most, preferred] =
        [min, max, preferred].map(|frames| frames.max(1).cast_unsigned());
    let mut sizes = match granularity {
        Some(Granularity::Exponential) => buffer_sizes::doubling(least, most),
        Some(Granularity::Linear { step }) => {
            buffer_sizes::in_steps(least, most, step.get().unsigned_abs())
        }
        None => Vec::new(),
    };
    if let Err(place) = sizes.binary_search(&preferred) {
        sizes.insert(place, preferred);
    }
    sizes
}

fn run(
    instance: &Instance,
    metadata: &Metadata,
    choice: &Choice,
    offer: &mut Offer,
) -> Result<Running, String> {
    let name = metadata.description.to_string_lossy();
    let refused = |cause: &str| {
        let cause = brasa_formats::printable(cause.trim().trim_end_matches('.'));
        format!(
            "\"{name}\" cannot be started: {cause}. Check that it is plugged in, and that no other program is using it."
        )
    };
    let driver = SafeHandle::new(&metadata.clsid).map_err(|error| refused(&error.message()))?;
    let failed = |error: azo::Error| {
        let cause = driver.last_error().to_string_lossy().into_owned();
        refused(&if cause.is_empty() { error.to_string() } else { cause })
    };
    // SAFETY: the call has no conditions. Some drivers refuse to start with no window.
    if !driver.init(Some(azo::HWND(unsafe { GetDesktopWindow() }))) {
        let cause = driver.last_error().to_string_lossy().into_owned();
        return Err(refused(if cause.is_empty() { "it finds no interface" } else { &cause }));
    }
    offer.has_settings = true;
    let rate = match driver.get_sample_rate() {
        Ok(rate) if (8e3..=768e3).contains(&rate) => rate,
        _ => driver.set_sample_rate(USUAL_RATE).map(|()| USUAL_RATE).map_err(failed)?,
    };
    let counts = driver.channel_counts().map_err(failed)?;
    let info = |input, index| driver.channel_info(ChannelId { input, index });
    [offer.input_channels, offer.output_channels] =
        [(true, counts.in_), (false, counts.out)].map(|(input, count)| {
            let name = |index| info(input, index).map(|info| info.name).unwrap_or_default();
            (0..count).map(|at| format!("{}  {}", at + 1, name(at).to_string_lossy())).collect()
        });
    let size = driver.buffer_size().map_err(failed)?;
    let wanted_frames = choice.devices.buffer_frames.unwrap_or(size.preferred.cast_unsigned());
    offer.buffer_frames = sizes(size);
    let frames = buffer_sizes::nearest(&offer.buffer_frames, wanted_frames);
    let routing =
        Routing::new(choice.channels, offer.input_channels.len(), offer.output_channels.len())?;

    let ids =
        |input, channels: [usize; 2]| channels.map(|at| ChannelId { input, index: at as i32 });
    let mut channels = [ids(true, routing.inputs), ids(false, routing.outputs)].concat();
    channels.dedup();
    let format = |id: &ChannelId| {
        let number = info(id.input, id.index).map_err(failed)?.sample_type.0;
        SampleFormat::of_asio_type(number).ok_or_else(|| refused("it is not set to PCM audio"))
    };
    let formats = channels.iter().map(format).collect::<Result<Vec<_>, _>>()?;
    let engine = start_engine(instance, rate)?;
    callbacks::forget_messages();
    // SAFETY: the callbacks are static, and `AsioStream` removes the player, which holds the
    // buffers, before it disposes of them.
    let halves = unsafe { driver.create_buffers(channels.clone(), frames as i32, &callbacks::ALL) };
    let buffers = (halves.map_err(failed)?.zip(channels).zip(formats))
        .map(|((halves, id), format)| Buffers { id, format, halves })
        .collect();
    let stream = AsioStream { driver: driver.clone(), rate, watchdog: Watchdog::new() };
    // SAFETY: as above, and the player is removed before `stream` lets go of the driver.
    unsafe {
        // Asking once tells a driver that it need not wait a buffer for the output.
        let early_output = driver.output_ready().is_ok().then(|| driver.as_unsafe().clone());
        let (liveness, frames) = (stream.watchdog.liveness.clone(), frames as usize);
        callbacks::set_player(Player { engine, routing, buffers, frames, early_output, liveness });
    }
    driver.start().map_err(failed)?;
    Ok(Running { input: name, rate, buffer_frames: Some(frames), stream: Box::new(stream) })
}
