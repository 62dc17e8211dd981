//! What each pedal and footswitch does.

use std::collections::BTreeMap;

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::chain::{Dial, PEDALS, SWITCHES};
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::MidiBindings;
use brasa_practice::Footswitch;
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
    PreviousScene,
    NextScene,
    Practice(Footswitch),
    /// One of the foot controller's, counted from 0. Each preset says what these two do.
    Footswitch(u8),
    Pedal(u8),
    /// For `Control::Scene`, the controller's value is the scene, counted from 0.
    Control(Control),
}

/// Every target but the controls: as it is stored, and as it is shown.
const ACTIONS: [(Target, [&str; 2]); 18 + SWITCHES + PEDALS] = [
    (Target::PreviousPreset, ["previous_preset", "Previous preset"]),
    (Target::NextPreset, ["next_preset", "Next preset"]),
    (Target::PresetNumber, ["preset_number", "Preset by number"]),
    (Target::Tuner, ["tuner", "Tuner"]),
    (Target::RigB, ["rig_b", "Compare"]),
    (Target::TapTempo, ["tap_tempo", "Tap tempo"]),
    (Target::PreviousScene, ["previous_scene", "Previous scene"]),
    (Target::NextScene, ["next_scene", "Next scene"]),
    (Target::Practice(Footswitch::Looper), ["looper", "Looper"]),
    (Target::Practice(Footswitch::StopLoop), ["loop_stop", "Stop the loop"]),
    (Target::Practice(Footswitch::UndoLoop), ["loop_undo", "Undo the overdub"]),
    (Target::Practice(Footswitch::ClearLoop), ["loop_clear", "Clear the loop"]),
    (Target::Practice(Footswitch::Song), ["song", "Play or pause the song"]),
    (Target::Practice(Footswitch::RewindSong), ["song_rewind", "Rewind the song"]),
    (Target::Practice(Footswitch::MarkSong), ["song_mark", "Mark the song"]),
    (Target::Practice(Footswitch::Metronome), ["metronome", "Metronome"]),
    (Target::Practice(Footswitch::Record), ["record", "Record"]),
    (Target::Practice(Footswitch::KeepThat), ["keep_that", "Keep that"]),
    (Target::Footswitch(0), ["footswitch1", "Footswitch 1"]),
    (Target::Footswitch(1), ["footswitch2", "Footswitch 2"]),
    (Target::Footswitch(2), ["footswitch3", "Footswitch 3"]),
    (Target::Footswitch(3), ["footswitch4", "Footswitch 4"]),
    (Target::Footswitch(4), ["footswitch5", "Footswitch 5"]),
    (Target::Footswitch(5), ["footswitch6", "Footswitch 6"]),
    (Target::Footswitch(6), ["footswitch7", "Footswitch 7"]),
    (Target::Footswitch(7), ["footswitch8", "Footswitch 8"]),
    (Target::Footswitch(8), ["footswitch9", "Footswitch 9"]),
    (Target::Footswitch(9), ["footswitch10", "Footswitch 10"]),
    (Target::Pedal(0), ["expression1", "Expression pedal 1"]),
    (Target::Pedal(1), ["expression2", "Expression pedal 2"]),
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

    /// As the player knows it in this loadout.
    pub fn name_in(self, loadout: &Loadout) -> String {
        let dial =
            if let Self::Control(control) = self { Dial::of(control, loadout) } else { None };
        dial.map_or(self.names()[1].into(), |dial| dial.full_name(loadout))
    }

    /// Whether it is a switch or a pedal of the foot controller that the player has taught.
    pub fn is_hardware(self) -> bool {
        matches!(self, Self::Footswitch(_) | Self::Pedal(_))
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
fn is_level(dial: &Dial) -> bool {
    let is_tone = dial.control.stage() == Some(Control::Tone);
    dial.parameter.unit == "dB" && !is_tone && dial.parameter.id != "threshold"
}

/// The settings that a pedal starts with at its heel and its toe. A level goes no higher than it
/// stands now, so that the first press cannot be deafening.
pub fn first_ends(dial: &Dial, settings: &Settings) -> [f32; 2] {
    let [lowest, highest] = dial.ends();
    let toe = match settings[dial.control] {
        _ if !is_level(dial) => highest,
        // A pedal with both ends at the bottom would do nothing.
        present if present == lowest => dial.usual_setting(),
        present => present,
    };
    [lowest, toe]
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
    pub ignores_clock: bool,
    /// For each footswitch, the number of a preset that it picks whatever is playing.
    pub footswitch_presets: [Option<usize>; SWITCHES],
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

    /// What a message from `source` does. A binding for every preset outranks what a preset would have
    /// the same switch or pedal do.
    pub fn heard(&self, source: Source, channel: u8) -> Vec<(Target, Binding)> {
        let mut bound: Vec<_> = self.iter().filter(|(_, own)| own.hears(source, channel)).collect();
        if bound.iter().any(|(target, _)| !target.is_hardware()) {
            bound.retain(|(target, _)| !target.is_hardware());
        }
        bound
    }

    pub fn has_foot_controller(&self) -> bool {
        self.iter().any(|(target, _)| target.is_hardware())
    }

    pub fn forget_foot_controller(&mut self) {
        self.list.retain(|(target, _)| !target.is_hardware());
        self.footswitch_presets = Default::default();
    }

    /// One pedal may move several controls. Anything else has its pedal to itself, though that stays
    /// one of the foot controller's.
    pub fn learn(
        &mut self,
        target: Target,
        (source, channel): (Source, u8),
        loadout: &Loadout,
        settings: &Settings,
    ) {
        let is_control = |target| matches!(target, Target::Control(_));
        self.list.retain(|&(other, binding)| {
            let may_share = is_control(target) && is_control(other) || other.is_hardware();
            may_share || !binding.hears(source, channel)
        });
        let mut binding = Binding::plain(source);
        if let Target::Control(control) = target
            && let Some(dial) = Dial::of(control, loadout)
        {
            binding.range = first_ends(&dial, settings).map(|end| travel_of(control, end));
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
        if before.ignores_clock != after.ignores_clock {
            self.ignores_clock = after.ignores_clock;
        }
    }
}
