//! Measuring how much each loaded capture distorts, for those whose names tell nothing.

use std::collections::HashMap;

use brasa_capture::analysis::distortion;
use brasa_dsp::model::Model;
use brasa_formats::factory;
use brasa_formats::loadout::Loadout;
use brasa_formats::model::ModelFile;

use crate::pool::{Job, Pool};

/// Peaks of a guitar that is barely touched, and firmly.
const SOFT: f64 = 0.002;
const FIRM: f64 = 0.08;
/// Total harmonic distortion that is plainly heard.
const DIRTY: f64 = 0.12;

/// How much a model distorts a guitar.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Gain {
    Clean,
    #[default]
    Crunch,
    High,
}

fn gain_of(model: &Model) -> Gain {
    match [SOFT, FIRM].map(|peak| distortion(model, peak) > DIRTY) {
        [true, _] => Gain::High,
        [false, true] => Gain::Crunch,
        [false, false] => Gain::Clean,
    }
}

#[derive(Default)]
pub struct Gains {
    /// By the model's name.
    known: HashMap<String, Gain>,
    measuring: Job<(String, Gain)>,
}

impl Gains {
    pub fn of(&self, file: &ModelFile) -> Gain {
        self.known.get(&file.credits.name).copied().unwrap_or_default()
    }

    /// Measures one model at a time, in the background.
    pub fn poll(&mut self, loadout: &Loadout, pool: &Pool) {
        self.known.extend(self.measuring.take());
        let is_unknown = |file: &&ModelFile| {
            let name = &file.credits.name;
            !self.known.contains_key(name) && factory::entry(name).is_none()
        };
        if !self.measuring.is_running()
            && let Some(file) = loadout.all_models().find(is_unknown).cloned()
        {
            self.known.insert(file.credits.name.clone(), Gain::default());
            self.measuring = pool.start(move || (file.credits.name, gain_of(&file.loaded.model)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_amps_measure_as_what_they_are() {
        let amps =
            [("Clean amp", Gain::Clean), ("Crunch amp", Gain::Crunch), ("Heavy amp", Gain::High)];
        for (name, gain) in amps {
            let amp = factory::model_names().position(|own| own == name).and_then(factory::model);
            assert_eq!(gain_of(&amp.unwrap().loaded.model), gain, "{name}");
        }
    }
}
