//! The live app's part of the user's settings.

use brasa_dsp::settings::Control;
use brasa_formats::controls;
use brasa_formats::preferences::{Channels, Devices, Preferences};

use crate::store::{BINDINGS_FIELD, Bindings, Project, SETLIST_FIELD};

/// They are in no preset, so they are kept here. The mute is not kept.
const LEVELS: [Control; 2] = [Control::InputTrim, Control::MasterVolume];
/// The value of `Control::Input` that takes the left channel alone.
const LEFT_INPUT: f32 = 1.0;

#[derive(PartialEq)]
pub struct LiveSettings {
    devices: (Devices, Channels),
    confirmed_input: Option<String>,
    input_selector: f32,
    /// In the order of `LEVELS`.
    levels: [f32; 2],
    setlist: Option<String>,
    bindings: Bindings,
}

impl LiveSettings {
    pub fn stored_in(preferences: &Preferences) -> Self {
        let fields = &preferences.live_fields;
        let parse = |control, text: Option<&String>| controls::parse(control, text?).ok();
        let level = |control: Control| {
            parse(control, fields.get(control.spec().id)).unwrap_or(control.spec().default)
        };
        let input_selector = parse(Control::Input, preferences.live_input.as_ref());
        Self {
            devices: (preferences.devices.clone(), preferences.channels),
            confirmed_input: preferences.confirmed_input.clone(),
            input_selector: input_selector.unwrap_or(LEFT_INPUT),
            levels: LEVELS.map(level),
            setlist: fields.get(SETLIST_FIELD).cloned(),
            bindings: Bindings::restore(&preferences.live_midi, fields),
        }
    }

    /// `chosen` has the devices, their channels and the confirmed input.
    pub fn of(project: &Project, chosen: &Preferences) -> Self {
        let settings = &project.playing.settings;
        Self {
            devices: (chosen.devices.clone(), chosen.channels),
            confirmed_input: chosen.confirmed_input.clone(),
            input_selector: settings[Control::Input],
            levels: LEVELS.map(|control| settings[control]),
            setlist: project.setlist.clone(),
            bindings: project.bindings.clone(),
        }
    }

    pub fn apply_to(self, project: &mut Project) {
        let settings = &mut project.playing.settings;
        settings.set(Control::Input, self.input_selector);
        for (control, value) in LEVELS.into_iter().zip(self.levels) {
            settings.set(control, value);
        }
        project.setlist = self.setlist;
        project.bindings = self.bindings;
        // The store takes the one that was taught last, here or in a DAW.
        project.bindings.forget_foot_controller();
    }

    /// Writes only what differs from `before`, so that what another live app has changed stays.
    pub fn write_changes(&self, before: &Self, stored: &mut Preferences) {
        let fields = &mut stored.live_fields;
        if self.devices != before.devices {
            (stored.devices, stored.channels) = self.devices.clone();
        }
        if self.confirmed_input != before.confirmed_input {
            stored.confirmed_input = self.confirmed_input.clone();
        }
        if self.input_selector != before.input_selector {
            stored.live_input = Some(controls::show(Control::Input, self.input_selector));
        }
        for (place, control) in LEVELS.into_iter().enumerate() {
            if self.levels[place] != before.levels[place] {
                fields.insert(control.spec().id.into(), self.levels[place].to_string());
            }
        }
        if self.setlist != before.setlist {
            fields.remove(SETLIST_FIELD);
            fields.extend(self.setlist.clone().map(|name| (SETLIST_FIELD.into(), name)));
        }
        if self.bindings != before.bindings {
            let mut bindings = Bindings::restore(&stored.live_midi, fields);
            bindings.take_changes(&before.bindings, &self.bindings);
            fields.remove(BINDINGS_FIELD);
            stored.live_midi = bindings.store(fields);
        }
    }
}
