//! A project as a host stores it: nice-plug's JSON of `params` and `fields`.

use std::collections::BTreeMap;

use brasa_dsp::settings::{Control, Range, Settings};
use brasa_formats::loadout::Loadout;
use brasa_formats::printable;
use nice_plug::plugin::{ParamValue, PluginState};

use crate::store::{
    BINDINGS_FIELD, Project, SETLIST_FIELD, Setup, UnknownParameter, UnreadableGear, check_playable,
};

/// The fields that hold one rig.
struct RigFields {
    name: &'static str,
    gear: &'static str,
    origin: &'static str,
}

const PLAYING: RigFields = RigFields { name: "preset", gear: "loadout", origin: "origin" };
const OTHER: RigFields =
    RigFields { name: "other_preset", gear: "other_loadout", origin: "other_origin" };
/// The other rig's controls, as the text of a `params` object.
const OTHER_PARAMS: &str = "other_params";
/// "b" while rig B is playing.
const RIG: &str = "rig";
/// Followed by a controller's number.
const MIDI: &str = "cc";

type Fields = BTreeMap<String, String>;
type Params = BTreeMap<String, ParamValue>;

pub fn params_of(settings: &Settings) -> Params {
    let entry = |&control: &Control| {
        let value = match (control.spec().range, settings[control]) {
            (Range::Switch, value) => ParamValue::Bool(value != 0.0),
            (Range::Choice(_), value) => ParamValue::I32(value as i32),
            (_, value) => ParamValue::F32(value),
        };
        (control.spec().id.into(), value)
    };
    Control::ALL.iter().map(entry).collect()
}

/// `None` for a value that the control cannot have. Clamping a damaged gain would make it the loudest
/// there is.
fn value_of(control: Control, stored: &ParamValue) -> Option<f32> {
    let value = match stored {
        ParamValue::F32(value) => *value,
        ParamValue::I32(value) => *value as f32,
        ParamValue::Bool(value) => f32::from(*value),
        ParamValue::String(_) => return None,
    };
    let (low, high) = control.spec().range.bounds();
    (low - 0.01..=high + 0.01).contains(&value).then_some(value)
}

/// A control that `params` lacks is newer than they are, and takes its default.
pub fn settings_of(params: &Params) -> Settings {
    let mut settings = Settings::default();
    for &control in Control::ALL {
        let stored = params.get(control.spec().id);
        if let Some(value) = stored.and_then(|stored| value_of(control, stored)) {
            settings.set(control, value);
        }
    }
    settings
}

fn unknown_among(params: &Params) -> Vec<UnknownParameter> {
    let unknown = |(id, stored): (&String, &ParamValue)| {
        let is_known = Control::from_id(id).and_then(|known| value_of(known, stored)).is_some();
        let value = serde_json::to_value(stored).ok().filter(|_| !is_known)?;
        Some(UnknownParameter { id: id.clone(), value })
    };
    params.iter().filter_map(unknown).collect()
}

/// With those that a newer Brasa stored. A value that was out of range is kept until its control moves.
fn all_params_of(setup: &Setup) -> Params {
    let mut params = params_of(&setup.settings);
    for UnknownParameter { id, value } in &setup.unknown_parameters {
        let has_moved = |control: Control| setup.settings[control] != control.spec().default;
        if !Control::from_id(id).is_some_and(has_moved)
            && let Ok(value) = serde_json::from_value(value.clone())
        {
            params.insert(id.clone(), value);
        }
    }
    params
}

/// The controller whose binding the field `key` holds, in Brasa 0.1's form.
fn controller_of(key: &str) -> Option<u8> {
    key.strip_prefix(MIDI)?.parse().ok()
}

fn is_known_field(key: &str) -> bool {
    let is_of = |rig: &RigFields| [rig.name, rig.gear, rig.origin].contains(&key);
    is_of(&PLAYING)
        || is_of(&OTHER)
        || [OTHER_PARAMS, RIG, BINDINGS_FIELD, SETLIST_FIELD].contains(&key)
        || controller_of(key).is_some()
}

impl RigFields {
    fn write(&self, setup: &Setup, fields: &mut Fields) {
        let gear = match &setup.unreadable_gear {
            Some(unreadable) => unreadable.text.clone(),
            None => setup.loadout.to_json(),
        };
        fields.insert(self.gear.into(), gear);
        fields.insert(self.name.into(), setup.name.clone());
        if let Some(origin) = &setup.origin {
            fields.insert(self.origin.into(), serde_json::to_string(origin).unwrap_or_default());
        }
    }

    fn read(&self, params: &Params, fields: &Fields) -> Setup {
        let field = |key: &str| fields.get(key).map_or("", String::as_str);
        let (loadout, unreadable_gear) = match read_gear(field(self.gear)) {
            Ok(loadout) => (loadout, None),
            Err(cause) => {
                let reason = format!("{cause} Brasa is silent until you choose a preset or gear.");
                let unreadable = UnreadableGear { text: field(self.gear).into(), reason };
                (Loadout::default(), Some(unreadable.into()))
            }
        };
        Setup {
            name: printable(field(self.name)),
            settings: settings_of(params),
            loadout,
            origin: serde_json::from_str(field(self.origin)).ok(),
            unreadable_gear,
            unknown_parameters: unknown_among(params),
        }
    }
}

fn read_gear(json: &str) -> Result<Loadout, String> {
    let loadout = Loadout::from_json(json)
        .map_err(|problem| format!("The gear in this project {problem}"))?;
    check_playable(&loadout).map_err(|error| error.to_string())?;
    Ok(loadout)
}

pub fn encode(project: &Project) -> PluginState {
    let mut fields = Fields::clone(&project.unknown_fields);
    let plain_bindings = project.store_foot_control(&mut fields).into_iter();
    fields.extend(plain_bindings.map(|(number, id)| (format!("{MIDI}{number}"), id)));
    PLAYING.write(&project.playing, &mut fields);
    if let Some(other) = &project.other {
        OTHER.write(other, &mut fields);
        let params = serde_json::to_string(&all_params_of(other)).unwrap_or_default();
        fields.insert(OTHER_PARAMS.into(), params);
        fields.insert(RIG.into(), if project.is_playing_b { "b" } else { "a" }.into());
    }
    let version = env!("CARGO_PKG_VERSION").into();
    PluginState { version, params: all_params_of(&project.playing), fields }
}

/// Also says why the project may not sound as it was saved.
pub fn decode(PluginState { params, fields, .. }: &PluginState) -> (Project, Option<String>) {
    let playing = PLAYING.read(params, fields);
    let other_params = fields.get(OTHER_PARAMS).map(|text| serde_json::from_str(text));
    let other = other_params.map(|params| OTHER.read(&params.unwrap_or_default(), fields));
    let binding = |(key, id): (&String, &String)| Some((controller_of(key)?, id.clone()));
    let plain_bindings = fields.iter().filter_map(binding).collect();

    let mut project = Project::restore(playing, other, &plain_bindings, fields);
    project.is_playing_b = project.other.is_some() && fields.get(RIG).is_some_and(|rig| rig == "b");
    let unknown = fields.iter().filter(|(key, _)| !is_known_field(key));
    let unknown: Fields = unknown.map(|(key, text)| (key.clone(), text.clone())).collect();
    project.unknown_fields = unknown.into();
    let complaint = complaint_about(&project);
    (project, complaint)
}

fn complaint_about(project: &Project) -> Option<String> {
    if let Some(unreadable) = &project.playing.unreadable_gear {
        return Some(unreadable.reason.clone());
    }
    if let Some(unreadable) =
        project.other.as_ref().and_then(|other| other.unreadable_gear.as_ref())
    {
        let rig = if project.is_playing_b { "A" } else { "B" };
        return Some(format!("In rig {rig}: {}", unreadable.reason));
    }
    let id = printable(&project.playing.unknown_parameters.first()?.id);
    Some(format!(
        "This project has settings that this Brasa does not know, such as \"{id}\", so it may sound \
         different. They are kept when you save. Update Brasa to hear them."
    ))
}
