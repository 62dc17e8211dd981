//! ASIO, which hands over input and output in one call. One driver is one interface.
//!
//! A driver is a COM object that belongs to the thread that made it, and may need that thread's
//! window messages.

mod callbacks;

use std::ffi::c_void;
use std::time::Instant;

use azo::driver::{Driver, Metadata, SafeHandle};
use azo::dto::{BufferSize, ChannelId, Granularity};
use callbacks::{Buffers, Player};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    DispatchMessageW, GetDesktopWindow, MSG, PM_REMOVE, PeekMessageW, TranslateMessage,
};

use super::{Condition, Running, Stream, Wanted, start_engine};
use crate::editor::devices::Offer;
use crate::instance::Instance;
use crate::streaming::asio_choices::{self, Asked};
use crate::streaming::buffer_sizes;
use crate::streaming::routing::Routing;
use crate::streaming::sample_format::SampleFormat;
use crate::streaming::watchdog::Watchdog;

/// For a driver that has no rate until it is given one.
const USUAL_RATE: f64 = 48_000.0;

/// `None` if the driver is not installed, or if ASIO was not chosen and does not start. A driver stays
/// installed while its interface is unplugged, and then the system's own audio should be used.
pub fn start(
    instance: &Instance,
    wanted: &Wanted,
    offer: &mut Offer,
) -> Option<Result<Running, String>> {
    let devices = &wanted.devices;
    // An output is named only for another driver, by a player who chose it there.
    if devices.driver.is_none() && devices.output.is_some() {
        return None;
    }
    // This reads the registry, and loads no driver.
    let installed = Metadata::enumerate().ok()?;
    offer.inputs = installed.iter().map(|driver| driver.description.to_string_lossy()).collect();
    let asked = Asked {
        is_asio_chosen: devices.driver.is_some(),
        named: devices.input.as_deref(),
        confirmed: wanted.confirmed_input.as_deref(),
    };
    let Some(place) = asio_choices::driver_to_load(&offer.inputs, asked) else {
        let must_choose = asked.is_asio_chosen && asked.named.is_none() && !installed.is_empty();
        let names = offer.inputs.join(", ");
        let advice = format!("Choose your interface's ASIO driver on the Audio page: {names}.");
        return must_choose.then_some(Err(advice));
    };
    let running = run(instance, &installed[place], wanted, offer);
    let is_chosen = asked.is_asio_chosen || asked.named.is_some();
    (running.is_ok() || is_chosen).then_some(running)
}

struct AsioStream {
    driver: SafeHandle,
    rate: f64,
    buffer_frames: u32,
    /// The size that was asked for first. It differs from `buffer_frames` if the driver refused it.
    asked_frames: u32,
    preferred_frames: u32,
    watchdog: Watchdog,
}

impl Stream for AsioStream {
    fn check(&mut self, _: &mut Offer) -> Condition {
        if callbacks::wants_restart(self.rate) || self.watchdog.has_ended(Instant::now()) {
            return Condition::Ended;
        }
        Condition::Playing { rate: self.rate, buffer_frames: Some(self.buffer_frames) }
    }

    fn warning(&self) -> Option<String> {
        (self.asked_frames != self.buffer_frames).then(|| {
            let frames = self.asked_frames;
            format!("The driver refused a buffer of {frames} frames. Set it in its own settings.")
        })
    }

    fn preferred_frames(&self) -> Option<u32> {
        Some(self.preferred_frames)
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
    wanted: &Wanted,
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
    let preferred_frames = size.preferred.max(1).cast_unsigned();
    let chosen_frames =
        wanted.devices.buffer_frames.filter(|_| !wanted.is_size_overruled_by(preferred_frames));
    offer.buffer_frames = sizes(size);
    let sizes = asio_choices::sizes_to_try(&offer.buffer_frames, chosen_frames, preferred_frames);
    let routing =
        Routing::new(wanted.channels, offer.input_channels.len(), offer.output_channels.len())?;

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
    let (buffer_frames, halves) = create_buffers(&driver, &channels, &sizes).map_err(failed)?;
    let buffers = (halves.into_iter().zip(channels).zip(formats))
        .map(|((halves, id), format)| Buffers { id, format, halves })
        .collect();
    let stream = AsioStream {
        driver: driver.clone(),
        rate,
        buffer_frames,
        asked_frames: sizes[0],
        preferred_frames,
        watchdog: Watchdog::new(),
    };
    let liveness = stream.watchdog.liveness.clone();
    let frames = buffer_frames as usize;
    // SAFETY: `stream` removes the player before it disposes of the buffers and lets go of the driver.
    unsafe {
        // Asking once tells a driver that it need not wait a buffer for the output.
        let early_output = driver.output_ready().is_ok().then(|| driver.as_unsafe().clone());
        callbacks::set_player(Player { engine, routing, buffers, frames, early_output, liveness });
    }
    driver.start().map_err(failed)?;
    Ok(Running { input: name, stream: Box::new(stream) })
}

/// Returns the first of `sizes` that the driver takes, and the two halves of each channel's buffer.
fn create_buffers(
    driver: &SafeHandle,
    channels: &[ChannelId],
    sizes: &[u32],
) -> Result<(u32, Vec<[*mut c_void; 2]>), azo::Error> {
    let create = |frames: u32| {
        // SAFETY: the callbacks are static. Only the player uses the buffers.
        let halves =
            unsafe { driver.create_buffers(channels.to_vec(), frames as i32, &callbacks::ALL) };
        Ok((frames, halves?.collect()))
    };
    let mut outcome = create(sizes[0]);
    for &frames in &sizes[1..] {
        if outcome.is_err() {
            // A driver may keep what it had made before it failed.
            let _ = driver.dispose_buffers();
            outcome = create(frames);
        }
    }
    outcome
}
