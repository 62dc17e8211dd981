//! A project as a host stores it: nice-plug's JSON of `params` and `fields`.

use std::collections::BTreeMap;

use brasa_dsp::settings::{Control, Range, Settings};
use brasa_formats::loadout::Loadout;
use brasa_formats::printable;
use nice_plug::plugin::{ParamValue, PluginState};

use crate::store::{Project, Setup, check_playable};

/// The fields for the name and the gear of the rig that is playing, and of the other one.
const PLAYING: [&str; 2] = ["preset", "loadout"];
const OTHER: [&str; 2] = ["other_preset", "other_loadout"];
/// The other rig's controls, as the text of a `params` object.
const OTHER_PARAMS: &str = "other_params";
/// "b" while rig B is playing.
const RIG: &str = "rig";
/// Followed by a controller's number.
const MIDI: &str = "cc";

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

/// A control that `params` lacks is newer than they are, and takes its default.
pub fn settings_of(params: &Params) -> Settings {
    let read = |settings: Settings, &control: &Control| {
        let stored = match params.get(control.spec().id) {
            Some(ParamValue::F32(value)) => *value,
            Some(ParamValue::I32(value)) => *value as f32,
            Some(ParamValue::Bool(value)) => f32::from(*value),
            Some(ParamValue::String(_)) | None => return settings,
        };
        let (low, high) = control.spec().range.bounds();
        // Clamping a damaged gain would make it the loudest there is.
        let is_sane = (low - 0.01..=high + 0.01).contains(&stored);
        if is_sane { settings.with(control, stored) } else { settings }
    };
    Control::ALL.iter().fold(Settings::default(), read)
}

pub fn encode(project: &Project) -> PluginState {
    let mut fields = BTreeMap::new();
    let plain_bindings = project.store_foot_control(&mut fields).into_iter();
    fields.extend(plain_bindings.map(|(number, id)| (format!("{MIDI}{number}"), id)));
    let mut write = |[name, gear]: [&str; 2], setup: &Setup| {
        let unreadable = setup.unreadable_gear.as_deref().map(String::from);
        fields.insert(gear.into(), unreadable.unwrap_or_else(|| setup.loadout.to_json()));
        fields.insert(name.into(), setup.name.clone());
    };
    write(PLAYING, &project.playing);
    if let Some(other) = &project.other {
        write(OTHER, other);
        let params = serde_json::to_string(&params_of(&other.settings)).unwrap_or_default();
        fields.insert(OTHER_PARAMS.into(), params);
        fields.insert(RIG.into(), if project.is_playing_b { "b" } else { "a" }.into());
    }
    let version = env!("CARGO_PKG_VERSION").into();
    PluginState { version, params: params_of(&project.playing.settings), fields }
}

/// Also says why any gear could not be read.
pub fn decode(PluginState { params, fields, .. }: &PluginState) -> (Project, Option<String>) {
    let field = |key: &str| fields.get(key).map_or("", String::as_str);
    let mut complaint = None;
    let mut read = |[name, gear]: [&str; 2], params: &Params| {
        let loadout = Loadout::from_json(field(gear))
            .map_err(|problem| format!("The gear in this project {problem}"))
            .and_then(|loadout| {
                check_playable(&loadout).map(|()| loadout).map_err(|error| error.to_string())
            })
            .map_err(|reason| _ = complaint.get_or_insert(reason));
        Setup {
            name: printable(field(name)),
            settings: settings_of(params),
            unreadable_gear: loadout.is_err().then(|| field(gear).into()),
            loadout: loadout.unwrap_or_default(),
        }
    };
    let playing = read(PLAYING, params);
    let other_params = fields.get(OTHER_PARAMS);
    let other =
        other_params.map(|text| read(OTHER, &serde_json::from_str(text).unwrap_or_default()));
    let binding =
        |(key, id): (&String, &String)| Some((key.strip_prefix(MIDI)?.parse().ok()?, id.clone()));
    let is_playing_b = other.is_some() && field(RIG) == "b";
    let project =
        Project::restore(playing, other, &fields.iter().filter_map(binding).collect(), fields);
    (Project { is_playing_b, ..project }, complaint)
}
