//! The colours of a piece of gear.

use brasa_formats::factory::{self, Livery};
use egui::Color32;

use super::materials::{ON_DARK, ON_LIGHT};
use crate::editor::knob::Finish;

/// For the user's own amps. None is that of a built-in one.
const FOR_OTHER_AMPS: [Livery; 5] = [
    Livery { covering: 0x2e2a26, cloth: 0x8c8468, piping: 0xcfcbc0, panel: 0x2a2018 },
    Livery { covering: 0x22201e, cloth: 0x6e5c44, piping: 0xe6dcc4, panel: 0xb89060 },
    Livery { covering: 0x1b1b1d, cloth: 0x4a4c52, piping: 0xd8802a, panel: 0xa9adb3 },
    Livery { covering: 0x55201e, cloth: 0xa8905c, piping: 0xd9c08a, panel: 0xe2d8c0 },
    Livery { covering: 0x203a38, cloth: 0x7c8794, piping: 0xc6ccd2, panel: 0x17191d },
];

pub const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

/// A name always gets the same one, so that an amp is known at a glance.
pub fn of_amp(name: &str) -> Livery {
    let sum: usize = name.bytes().map(usize::from).sum();
    let built_in = factory::entry(name).filter(|entry| entry.gear_type == factory::GearType::Amp);
    built_in.map_or(FOR_OTHER_AMPS[sum % FOR_OTHER_AMPS.len()], |entry| entry.livery)
}

/// Lettering and knobs that can be read on `background`.
pub fn finish_on(background: Color32) -> Finish {
    match background.intensity() {
        ..0.3 => ON_DARK,
        // A white mark would be lost.
        0.82.. => Finish { accent: rgb(0xb4401c), ..ON_LIGHT },
        _ => ON_LIGHT,
    }
}
