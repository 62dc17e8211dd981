//! What each pedal and footswitch does.

use std::collections::BTreeMap;

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::preferences::MidiBindings;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::message::Source;
use crate::travel::{travel_of, value_at};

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

    pub fn id(self) -> &'static str {
        self.names()[0]
    }

    pub fn with_id(id: &str) -> Option<Self> {
        Self::all().find(|target| target.id() == id)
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
    pub fn plain(source: Source) -> Self {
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

/// Whether turning it up makes the whole rig louder.
fn is_level(control: Control) -> bool {
    use Control::*;
    control.spec().unit == "dB"
        && !matches!(control, GateThreshold | Bass | Middle | Treble | Presence)
}

/// Where a pedal that has just been learnt takes `control` at its toe. A level goes no higher than
/// it stands now, so that the first press cannot be deafening.
fn first_toe(control: Control, settings: &Settings) -> f32 {
    match travel_of(control, settings[control]) {
        _ if !is_level(control) => 1.0,
        // A pedal with both ends at the bottom would do nothing.
        0.0 => travel_of(control, control.spec().default),
        present => present,
    }
}

/// What a newer Brasa stored and this one cannot use. It is stored again as it came.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unknown {
    /// Those with an unknown target, source or mode.
    pub bindings: Vec<Value>,
    /// Those in Brasa 0.1's form with an unknown target.
    pub plain_bindings: MidiBindings,
    /// Beside the list of bindings.
    pub keys: Map<String, Value>,
    /// Inside bindings that are in use, by the id of their target.
    pub keys_by_target: BTreeMap<&'static str, Map<String, Value>>,
    /// The field's text, if none of it could be read.
    pub whole_field: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bindings {
    /// In the order in which they were made.
    list: Vec<(Target, Binding)>,
    /// The channel of program changes. `None` is all of them.
    pub program_channel: Option<u8>,
    pub(super) unknown: Unknown,
}

impl Bindings {
    pub fn iter(&self) -> impl Iterator<Item = (Target, Binding)> {
        self.list.iter().copied()
    }

    pub fn of(&self, target: Target) -> Option<Binding> {
        self.iter().find(|bound| bound.0 == target).map(|bound| bound.1)
    }

    pub fn hears_programs_on(&self, channel: u8) -> bool {
        self.program_channel.is_none_or(|own| own == channel)
    }

    /// One pedal may move several controls. Anything else has its pedal to itself.
    pub fn learn(&mut self, target: Target, source: Source, channel: u8, settings: &Settings) {
        let is_control = |target| matches!(target, Target::Control(_));
        self.list.retain(|&(other, binding)| {
            let may_share = is_control(target) && is_control(other);
            may_share || !binding.hears(source, channel)
        });
        let mut binding = Binding::plain(source);
        if let Target::Control(control) = target {
            binding.range[1] = first_toe(control, settings);
        }
        self.set(target, None);
        self.set(target, Some(binding));
    }

    /// `None` forgets it.
    pub fn set(&mut self, target: Target, binding: Option<Binding>) {
        let place = self.list.iter().position(|bound| bound.0 == target);
        match (place, binding) {
            (Some(place), Some(binding)) => self.list[place].1 = binding,
            (None, Some(binding)) => self.list.push((target, binding)),
            (Some(place), None) => {
                self.list.remove(place);
                self.unknown.keys_by_target.remove(target.id());
            }
            (None, None) => {}
        }
    }

    /// Makes here the changes that led from `before` to `after`, and leaves all else alone.
    #[cfg(any(feature = "standalone", test))]
    pub fn take_changes(&mut self, before: &Self, after: &Self) {
        for target in Target::all().filter(|&target| before.of(target) != after.of(target)) {
            self.set(target, after.of(target));
        }
        if before.program_channel != after.program_channel {
            self.program_channel = after.program_channel;
        }
    }
}
