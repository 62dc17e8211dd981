//! Remembering the file that each piece of gear came from, so that a name plate's arrows go on in its
//! folder after a preset or a restart has brought the gear back.

use std::path::{Path, PathBuf};

use super::kind::Kind;
use crate::editor::context::EditorContext;
use crate::editor::slots;
use crate::store::Place;

/// So that the settings stay small.
const MOST_REMEMBERED: usize = 2000;

/// What the gear in `slot` is remembered under.
fn key_of(slot: Place, context: &EditorContext) -> Option<String> {
    let name = slots::name_in(context, slot).filter(|_| slot != Place::Preset)?;
    let mut key = format!("{}/{name}", Kind::of(slot).key());
    // Packs use the same names in each folder, so a few of an IR's samples tell it apart.
    if let Place::Cabinet(side) = slot {
        let samples = context.loadout().cabinets[side].as_ref()?.response.channels.first()?;
        let sum: f32 = samples.iter().take(256).map(|sample| sample.abs()).sum();
        key += &format!("/{sum:.4}");
    }
    Some(key)
}

/// The gear that is now in `slot` came from `path`.
pub fn remember(slot: Place, path: &Path, context: &mut EditorContext) {
    let Some(key) = key_of(slot, context) else { return };
    let path = path.to_string_lossy().into_owned();
    context.prefer(move |preferences| {
        if preferences.gear_files.len() >= MOST_REMEMBERED {
            preferences.gear_files.pop_first();
        }
        preferences.gear_files.insert(key.clone(), path.clone());
    });
}

pub fn of(slot: Place, context: &EditorContext) -> Option<PathBuf> {
    context.preferences.gear_files.get(&key_of(slot, context)?).map(PathBuf::from)
}
