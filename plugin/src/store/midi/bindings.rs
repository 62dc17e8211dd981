//! What each pedal and footswitch does.

use std::collections::BTreeMap;

use brasa_dsp::settings::Control;
use brasa_formats::preferences::MidiBindings;
use serde::{Deserialize, Serialize};

use super::message::Source;
use crate::travel::{travel_of, value_at};

/// The field that holds all bindings, once there is one that Brasa 0.1 could not make.
const FIELD: &str = "midi";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    PreviousPreset,
    NextPreset,
    /// The controller's value is the program number.
    PresetNumber,
    Tuner,
    /// On is rig B, and off is rig A.
    RigB,
    TapTempo,
    Control(Control),
}

/// Every target but the controls: as it is stored, and as it is shown.
const ACTIONS: [(Target, [&str; 2]); 6] = [
    (Target::PreviousPreset, ["previous_preset", "Previous preset"]),
    (Target::NextPreset, ["next_preset", "Next preset"]),
    (Target::PresetNumber, ["preset_number", "Preset by number"]),
    (Target::Tuner, ["tuner", "Tuner"]),
    (Target::RigB, ["rig_b", "Rig A or B"]),
    (Target::TapTempo, ["tap_tempo", "Tap tempo"]),
];

impl From<Control> for Target {
    fn from(control: Control) -> Self {
        Self::Control(control)
    }
}

impl Target {
    /// There is at most one binding for each.
    pub const COUNT: usize = ACTIONS.len() + Control::ALL.len();

    pub fn all() -> impl Iterator<Item = Self> {
        ACTIONS.iter().map(|action| action.0).chain(Control::ALL.iter().copied().map(Self::Control))
    }

    /// As it is stored, and as it is shown.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Control(control) => [control.spec().id, control.spec().name],
            _ => ACTIONS.iter().find(|action| action.0 == self).map_or([""; 2], |action| action.1),
        }
    }

    fn with_id(id: &str) -> Option<Self> {
        Self::all().find(|target| target.names()[0] == id)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// The target follows the pedal: a switch is on while it is held.
    #[default]
    Momentary,
    /// Each press changes over.
    Latching,
    /// For a footswitch that sends on and off by turns: every message is a press.
    Alternating,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding {
    pub source: Source,
    /// `None` is all of them.
    pub channel: Option<u8>,
    pub mode: Mode,
    /// A control's travel with the heel down, and with the toe down.
    pub range: [f32; 2],
}

impl Binding {
    fn plain(source: Source) -> Self {
        let mode = if matches!(source, Source::Note(_)) { Mode::Latching } else { Mode::Momentary };
        Self { source, channel: None, mode, range: [0.0, 1.0] }
    }

    pub fn hears(&self, source: Source, channel: u8) -> bool {
        self.source == source && self.channel.is_none_or(|own| own == channel)
    }

    pub fn is_pressed_by(&self, travel: f32) -> bool {
        travel >= 0.5 || self.mode == Mode::Alternating
    }

    /// For something that is on or off.
    pub fn next_state(&self, travel: f32, is_on: bool) -> bool {
        match self.mode {
            Mode::Momentary => travel >= 0.5,
            _ => is_on != self.is_pressed_by(travel),
        }
    }

    /// Where the pedal at `travel` puts a control that follows it.
    pub fn followed_value(&self, control: Control, travel: f32) -> f32 {
        value_at(control, self.range[0] + travel * (self.range[1] - self.range[0]))
    }

    /// A press takes a latching control to the end of the range that it is further from.
    pub fn next_value(&self, control: Control, travel: f32, value: f32) -> f32 {
        let [from_heel, from_toe] = self.range.map(|end| (travel_of(control, value) - end).abs());
        match self.mode {
            Mode::Momentary => self.followed_value(control, travel),
            _ if self.is_pressed_by(travel) => {
                self.followed_value(control, (from_heel <= from_toe).into())
            }
            _ => value,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bindings {
    /// In the order in which they were made.
    list: Vec<(Target, Binding)>,
    /// The channel of program changes. `None` is all of them.
    pub program_channel: Option<u8>,
}

#[derive(Serialize, Deserialize)]
struct StoredBinding {
    target: String,
    #[serde(flatten)]
    source: Source,
    channel: Option<u8>,
    mode: Mode,
    range: [f32; 2],
}

#[derive(Serialize, Deserialize)]
struct Stored {
    bindings: Vec<StoredBinding>,
    program_channel: Option<u8>,
}

impl Bindings {
    pub fn iter(&self) -> impl Iterator<Item = (Target, Binding)> {
        self.list.iter().copied()
    }

    pub fn of(&self, target: Target) -> Option<Binding> {
        self.iter().find(|bound| bound.0 == target).map(|bound| bound.1)
    }

    /// One pedal may move several controls. Anything else has its pedal to itself.
    pub fn learn(&mut self, target: Target, source: Source, channel: u8) {
        let is_control = |target| matches!(target, Target::Control(_));
        self.list.retain(|&(other, binding)| {
            other != target
                && (is_control(target) && is_control(other) || !binding.hears(source, channel))
        });
        self.list.push((target, Binding::plain(source)));
    }

    /// `None` forgets it.
    pub fn set(&mut self, target: Target, binding: Option<Binding>) {
        let place = self.list.iter().position(|bound| bound.0 == target).unwrap_or(self.list.len());
        self.list.splice(
            place..self.list.len().min(place + 1),
            binding.map(|binding| (target, binding)),
        );
    }

    /// The ones that Brasa 0.1 could make, in its form. If there are others, all go into `fields`.
    pub fn store(&self, fields: &mut BTreeMap<String, String>) -> MidiBindings {
        let plain = |(target, binding): (Target, Binding)| match binding.source {
            Source::Controller(number) if binding == Binding::plain(binding.source) => {
                Some((number, target.names()[0].into()))
            }
            _ => None,
        };
        let plain: MidiBindings = self.iter().filter_map(plain).collect();
        if plain.len() < self.list.len() || self.program_channel.is_some() {
            let stored = |(target, Binding { source, channel, mode, range }): (Target, Binding)| {
                StoredBinding { target: target.names()[0].into(), source, channel, mode, range }
            };
            let stored = Stored {
                bindings: self.iter().map(stored).collect(),
                program_channel: self.program_channel,
            };
            fields.extend(serde_json::to_string(&stored).map(|json| (FIELD.into(), json)));
        }
        plain
    }

    pub fn restore(plain: &MidiBindings, fields: &BTreeMap<String, String>) -> Self {
        let mut bindings = Self::default();
        let mut add = |id: &str, binding| {
            Target::with_id(id).into_iter().for_each(|target| bindings.set(target, Some(binding)))
        };
        let is_channel = |channel: &u8| (1..=16).contains(channel);
        let Some(stored) =
            fields.get(FIELD).and_then(|json| serde_json::from_str::<Stored>(json).ok())
        else {
            plain
                .iter()
                .for_each(|(&number, id)| add(id, Binding::plain(Source::Controller(number))));
            return bindings;
        };
        for StoredBinding { target, source, channel, mode, range } in stored.bindings {
            let range = range.map(|end| end.clamp(0.0, 1.0));
            add(&target, Binding { source, channel: channel.filter(is_channel), mode, range });
        }
        Self { program_channel: stored.program_channel.filter(is_channel), ..bindings }
    }
}
