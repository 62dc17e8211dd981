//! What the host saves beside the parameters.

use std::collections::BTreeMap;

use brasa_dsp::settings::Control;
use brasa_formats::loadout::Loadout;
use nice_plug::prelude::{ParamPtr, Params};

use crate::shared::{Loaded, Shared};

const LOADOUT: &str = "loadout";
const PRESET_NAME: &str = "preset";
/// Followed by a controller's number.
const MIDI: &str = "cc";

// SAFETY: the pointers lead into a boxed slice that lives, unmoved, as long as `self`.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry =
            |&it: &Control| (it.spec().id.into(), self.parameters.pointer(it), String::new());
        Control::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let Loaded { loadout, preset_name, unreadable, .. } = self.loaded.lock().clone();
        let loadout = unreadable.map_or_else(|| loadout.to_json(), |it| it.to_string());
        let bindings =
            self.midi.bindings().into_iter().map(|(number, id)| (format!("{MIDI}{number}"), id));
        bindings.chain([(LOADOUT.into(), loadout), (PRESET_NAME.into(), preset_name)]).collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let binding = |(key, id): (&String, &String)| {
            Some((key.strip_prefix(MIDI)?.parse().ok()?, id.clone()))
        };
        self.midi.set_bindings(&fields.iter().filter_map(binding).collect());
        let stored = fields.get(LOADOUT).map_or("", String::as_str);
        let parsed = Loadout::from_json(stored);
        self.restore(|loaded| {
            loaded.preset_name =
                brasa_formats::printable(fields.get(PRESET_NAME).map_or("", |it| it));
            match parsed {
                Ok(loadout) => loaded.loadout = loadout,
                Err(problem) => {
                    loaded.message = Some(format!("The gear in this project {problem}"));
                    loaded.unreadable = Some(stored.into());
                }
            }
        });
    }
}
