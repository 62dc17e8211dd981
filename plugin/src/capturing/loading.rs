//! Putting a finished capture into the rig.

use brasa_dsp::model::Position;
use brasa_dsp::settings::Settings;
use brasa_formats::loadout::Loadout;
use brasa_formats::preset::Preset;

use super::{Finished, NewGear, Source};
use crate::store::{Edit, Place};

impl Finished {
    /// Where in the rig the capture belongs.
    pub fn place(&self) -> Place {
        match self.gear {
            NewGear::Model(_) => Place::Model(self.order.slot),
            NewGear::Cabinet(_) => Place::Cabinet(0),
        }
    }

    /// Puts it there, and leaves the rest of the rig as it is.
    pub fn edit_in_place(&self) -> Edit {
        let (slot, gear) = (self.order.slot, self.gear.clone());
        Edit::change(self.place(), move |loadout| match gear {
            NewGear::Model(file) => *loadout.model_mut(slot) = Some(file),
            NewGear::Cabinet(cabinet) => loadout.cabinets[0] = Some(cabinet),
        })
    }

    /// Replaces the rig with one that holds the capture and nothing else, so that it can be judged.
    /// `None` for what is meant to join the rig: a cabinet, a second amp, a copy of a loaded model,
    /// or another try at a take.
    pub fn edit_alone(&self) -> Option<Edit> {
        let NewGear::Model(file) = &self.gear else { return None };
        let is_again = matches!(self.order.source, Source::Model(_) | Source::Take(_));
        if is_again || self.order.slot == Position::AmpB {
            return None;
        }
        let mut loadout = Loadout::default();
        *loadout.model_mut(self.order.slot) = Some(file.clone());
        let mut settings = Settings::all_off();
        self.place().set_up(&Loadout::default(), &mut loadout, &mut settings);
        let preset = Preset { name: self.order.name.clone(), settings, loadout };
        Some(Edit::Recall(Box::new(|| Ok(preset))))
    }
}
