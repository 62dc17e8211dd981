//! Making a preset as loud as the factory's.

use std::sync::LazyLock;

use brasa_dsp::measure::loudness_db;
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::Control;
use brasa_dsp::strings;

use crate::factory;
use crate::preset::{PLAYERS_OWN, Preset};

const RATE: f64 = 48_000.0;
/// Low enough that no rig reaches the output's ceiling while it is measured.
const MEASURING_DB: f32 = -24.0;

impl Preset {
    /// K-weighted, over both channels, on the built-in riff, for an output gain of 0 dB.
    fn loudness_db(&self) -> f32 {
        let mut settings = self.settings.with(Control::OutputGain, MEASURING_DB);
        PLAYERS_OWN.iter().for_each(|&control| settings.set(control, control.spec().default));
        let mut left = strings::riff_at_guitar_loudness(RATE);
        let mut right = left.clone();
        Rig::new(&self.loadout.gear(), &settings, Layout::Stereo, RATE)
            .process(&mut left, &mut right);
        loudness_db(&[left, right].concat(), RATE) as f32 - MEASURING_DB
    }

    /// The output gain at which it is as loud as the factory's presets. `None` if that is out of range.
    pub fn matching_output_db(&self) -> Option<f32> {
        static FACTORY_DB: LazyLock<Option<f32>> =
            LazyLock::new(|| factory::preset(0).as_ref().map(Preset::loudness_db));
        let (low, high) = Control::OutputGain.spec().range.bounds();
        let db = (10.0 * ((*FACTORY_DB)? - self.loudness_db())).round() / 10.0;
        (low..=high).contains(&db).then_some(db)
    }
}
