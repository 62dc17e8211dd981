//! What an ASIO driver calls. Its callbacks carry no pointer of the host's, so their state is static.

use std::ffi::{c_long, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use azo::driver::{Driver, UnsafeHandle};
use azo::dto::ChannelId;
use azo::sys::{Bool, Callbacks, MessageSelector, Time};
use brasa_dsp::rig::CHUNK;
use crossbeam_utils::atomic::AtomicCell;

use crate::audio::Engine;
use crate::streaming::callback_cell::CallbackCell;
use crate::streaming::routing::Routing;
use crate::streaming::sample_format::SampleFormat;
use crate::streaming::watchdog::Liveness;

pub static ALL: Callbacks =
    Callbacks { buffer_switch, sample_rate_did_change, asio_message, buffer_switch_time_info };

static PLAYER: CallbackCell<Player> = CallbackCell::new();
static IS_RESET_ASKED: AtomicBool = AtomicBool::new(false);
/// The last rate that the driver announced, or 0.
static ANNOUNCED_RATE: AtomicCell<f64> = AtomicCell::new(0.0);

/// The two halves of one channel's double buffer.
pub struct Buffers {
    pub id: ChannelId,
    pub format: SampleFormat,
    pub halves: [*mut c_void; 2],
}

pub struct Player {
    pub engine: Engine,
    pub routing: Routing,
    pub buffers: Vec<Buffers>,
    pub frames: usize,
    /// The driver, if it wants to hear when the output is ready.
    pub early_output: Option<UnsafeHandle>,
    pub liveness: Arc<Liveness>,
}

// SAFETY: ASIO has the buffers used, and `output_ready` called, on the driver's own thread.
unsafe impl Send for Player {}

/// Call it before the driver starts.
///
/// # Safety
/// The player's buffers each hold its `frames`, and they and its driver last until `remove_player`.
pub unsafe fn set_player(player: Player) {
    // A driver plays one half before Brasa has filled it, and some leave old sound or noise there.
    for buffers in player.buffers.iter().filter(|buffers| !buffers.id.input) {
        for half in buffers.halves {
            // SAFETY: by this function's contract. Zero bytes are silence in every format.
            unsafe { half.cast::<u8>().write_bytes(0, player.frames * buffers.format.bytes) };
        }
    }
    PLAYER.fill(player);
}

/// Waits for a callback that is under way.
pub fn remove_player() {
    PLAYER.clear();
}

pub fn forget_messages() {
    IS_RESET_ASKED.store(false, Relaxed);
    ANNOUNCED_RATE.store(0.0);
}

/// Some drivers announce the rate that they already have.
pub fn wants_restart(rate: f64) -> bool {
    IS_RESET_ASKED.load(Relaxed) || ![0.0, rate].contains(&ANNOUNCED_RATE.load())
}

impl Player {
    /// The samples of `half`, from frame `start`.
    fn samples(&self, buffers: &Buffers, half: usize, start: usize) -> *mut [u8] {
        let (first, size) = (buffers.halves[half].cast::<u8>(), buffers.format.bytes);
        let length = (self.frames - start).min(CHUNK) * size;
        std::ptr::slice_from_raw_parts_mut(first.wrapping_add(start * size), length)
    }

    fn play(&mut self, half: usize) {
        self.liveness.called();
        for start in (0..self.frames).step_by(CHUNK) {
            let mut sides = [[0.0; CHUNK]; 2];
            for (side, channel) in sides.iter_mut().zip(self.routing.inputs) {
                let id = ChannelId { input: true, index: channel as c_long };
                for buffers in self.buffers.iter().filter(|buffers| buffers.id == id) {
                    // SAFETY: by the contract of `set_player`. The driver leaves this half alone.
                    let samples = unsafe { &*self.samples(buffers, half, start) };
                    for (value, sample) in side.iter_mut().zip(samples.chunks(buffers.format.bytes))
                    {
                        *value = buffers.format.read(sample);
                    }
                }
            }
            let length = (self.frames - start).min(CHUNK);
            let [left, right] = sides.each_mut().map(|side| &mut side[..length]);
            self.engine.process(left, right);
            for buffers in self.buffers.iter().filter(|buffers| !buffers.id.input) {
                // SAFETY: as above.
                let samples = unsafe { &mut *self.samples(buffers, half, start) };
                for (at, sample) in samples.chunks_mut(buffers.format.bytes).enumerate() {
                    let value =
                        self.routing.output(buffers.id.index as usize, [left[at], right[at]]);
                    buffers.format.write(value, sample);
                }
            }
        }
        let _ = self.early_output.as_ref().map(Driver::output_ready);
    }
}

extern "system" fn buffer_switch(half: c_long, _may_process_here: Bool) {
    PLAYER.lend(|player| player.play(usize::from(half != 0)));
}

extern "system" fn buffer_switch_time_info(
    time: *mut Time,
    half: c_long,
    direct: Bool,
) -> *mut Time {
    buffer_switch(half, direct);
    time
}

extern "system" fn sample_rate_did_change(rate: f64) {
    ANNOUNCED_RATE.store(rate);
}

extern "system" fn asio_message(
    selector: MessageSelector,
    value: c_long,
    _message: *const c_void,
    _options: *const f64,
) -> c_long {
    use MessageSelector as Message;
    const UNDERSTOOD: [Message; 4] = [
        Message::ENGINE_VERSION,
        Message::RESET_REQUEST,
        Message::RESYNC_REQUEST,
        // The latencies are asked for again every second anyway.
        Message::LATENCIES_CHANGED,
    ];
    if [Message::RESET_REQUEST, Message::BUFFER_SIZE_CHANGE].contains(&selector) {
        IS_RESET_ASKED.store(true, Relaxed);
    }
    match selector {
        Message::SELECTOR_SUPPORTED => UNDERSTOOD.contains(&Message(value)).into(),
        Message::ENGINE_VERSION => 2,
        _ => UNDERSTOOD.contains(&selector).into(),
    }
}
