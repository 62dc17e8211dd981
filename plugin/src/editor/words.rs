//! A musician's words for what the engine and its files call otherwise. Ids do not change.

use brasa_dsp::block::Takes;
use brasa_dsp::model::Model;
use brasa_formats::model::{Credits, ModelFile};

use crate::store::Place;

/// For built-in gear whose name is an id, or that of a published set of parameters.
pub fn gear_name(slot: Place, name: &str) -> &str {
    let slot = match slot {
        Place::Slot(_, Takes::Model) => Place::Model(brasa_dsp::model::Position::Pedal),
        Place::Slot(_, Takes::Body) => Place::Body,
        other => other,
    };
    match (slot, name) {
        (Place::Model(_), "Blues overdrive G1BD3") => "Blues overdrive 1",
        (Place::Model(_), "Blues overdrive G2BD1") => "Blues overdrive 2",
        (Place::Cabinet(_) | Place::Slot(..), _) => name.trim_end_matches(" (synthetic)"),
        (Place::Body, "guitar") => "Acoustic guitar",
        (Place::Body, "guitar-mild") => "Mild acoustic",
        (Place::Body, "bass") => "Acoustic bass",
        _ => name,
    }
}

/// A model's gear and author, and whether it has a cabinet in it.
pub fn credit_line(credits: &Credits, has_cabinet: bool) -> String {
    let author =
        if credits.author.is_empty() { String::new() } else { format!("by {}", credits.author) };
    let parts = [if has_cabinet { "With cabinet" } else { "" }, &credits.gear, &author];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("  ·  ")
}

/// What sort of model it is.
pub fn kind_of_model(file: &ModelFile) -> &'static str {
    match &file.loaded.model {
        Model::Nam(_) => "A NAM capture",
        Model::Recurrent(_) => "An AIDA-X or GuitarML capture",
        Model::Circuit(_) => "A model of the circuit, with its knobs",
        Model::Knobs(_) => "A Brasa capture with knobs",
        _ => "A Brasa capture",
    }
}
