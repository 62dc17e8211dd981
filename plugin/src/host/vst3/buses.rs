//! One audio bus each way, and one for MIDI coming in.

use brasa_dsp::rig::Layout;
use vst3::Steinberg::Vst::{
    BusDirection, BusDirections_, BusInfo, BusInfo_, BusTypes_, MediaType, MediaTypes_,
};

use super::plugin::to_string128;

pub const AUDIO: MediaType = MediaTypes_::kAudio as i32;
pub const EVENT: MediaType = MediaTypes_::kEvent as i32;
pub const INPUT: BusDirection = BusDirections_::kInput as i32;
const OUTPUT: BusDirection = BusDirections_::kOutput as i32;

pub fn info(
    layout: Layout,
    media: MediaType,
    direction: BusDirection,
    index: i32,
) -> Option<BusInfo> {
    let (name, channels) = match (media, direction, index) {
        (AUDIO, INPUT, 0) => ("Input", layout.inputs()),
        (AUDIO, OUTPUT, 0) => ("Output", layout.outputs()),
        (EVENT, INPUT, 0) => ("Note Input", 16),
        _ => return None,
    };
    Some(BusInfo {
        mediaType: media,
        direction,
        channelCount: channels as i32,
        name: to_string128(name),
        busType: BusTypes_::kMain as i32,
        flags: BusInfo_::BusFlags_::kDefaultActive as u32,
    })
}
