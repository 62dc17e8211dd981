//! What the slots are called, and what is in them.

use brasa_dsp::block::Takes;
use brasa_dsp::model::Position;

use super::context::EditorContext;
use crate::store::Place;

pub fn name_in(context: &EditorContext, slot: Place) -> Option<&str> {
    let loadout = context.loadout();
    match slot {
        Place::Body => loadout.body.as_ref().map(|file| &*file.name),
        Place::Model(slot) => loadout.model(slot).map(|file| &*file.credits.name),
        Place::Cabinet(slot) => loadout.cabinets[slot].as_ref().map(|cabinet| &*cabinet.name),
        Place::Reverb => loadout.reverb.as_ref().map(|reverb| &*reverb.name),
        Place::Slot(slot, _) => {
            loadout.slots[usize::from(slot)].as_ref()?.file.as_ref().map(|file| file.name())
        }
        _ => Some(context.preset_name()),
    }
}

pub fn title_of(slot: Place) -> &'static str {
    match slot {
        Place::Body | Place::Slot(_, Takes::Body) => "Body",
        Place::Model(Position::Pedal) | Place::Slot(_, Takes::Model) => "Pedal",
        Place::Model(Position::Amp) => "Amp",
        Place::Model(_) => "Amp B",
        Place::Cabinet(0) => "Cabinet A",
        Place::Cabinet(_) => "Cabinet B",
        Place::Reverb => "Reverb IR",
        Place::Slot(..) => "IR",
        _ => "Preset",
    }
}
