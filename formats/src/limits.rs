//! The main limits on input. Each lies well above what users bring, and keeps memory under 1 GB.

use std::ops::RangeInclusive;

use brasa_dsp::model::nam;

pub const SAMPLE_RATES: RangeInclusive<u32> = 4000..=768_000;
pub const CHANNELS: usize = 256;
pub const RESPONSE_SECONDS: f64 = 30.0;
/// Thirty seconds at 192 kHz. A true-stereo response may have half as many.
pub const RESPONSE_FRAMES: usize = 5_760_000;
/// Of a recording that is held in memory. `render` and `info` stream, and have no limit.
pub const RECORDING_SECONDS: f64 = 600.0;
/// Ten minutes at 48 kHz.
pub const RECORDING_FRAMES: usize = 28_800_000;
/// Of a preset or of one rig in a plugin's state. It holds the largest gear that can be loaded.
pub const DOCUMENT_BYTES: usize = 320 << 20;
/// In any JSON document. Each takes many times its length in memory once it is parsed.
pub const JSON_VALUES: usize = 2_000_000;
pub const JSON_CONTAINERS: usize = 100_000;
/// Of a name or a message taken from a file. What is longer is cut, not refused.
pub const TEXT_CHARACTERS: usize = 400;
pub const MODEL_BYTES: usize = 32 << 20;
/// Of one file in a zip, once it is unpacked.
pub(crate) const MEMBER_BYTES: usize = 250 << 20;
pub const KERNELS: usize = 32;
/// Of any filter inside a model.
pub const KERNEL_SECONDS: f64 = 1.0;
// Of a .nam file, which is checked where it is parsed.
pub const NETWORK_WEIGHTS: usize = nam::limits::WEIGHTS;
pub const NETWORK_CHANNELS: usize = nam::limits::CHANNELS;
pub const NETWORK_LAYERS: usize = nam::limits::LAYERS;
pub const NETWORK_HISTORY: usize = nam::limits::HISTORY;
pub const NETWORK_STATE: usize = nam::limits::STATE;
