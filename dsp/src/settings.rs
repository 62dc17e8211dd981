//! Every control's id, range, unit and default, written once for the plugin and the command.

use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    /// 0 is off and 1 is on.
    Switch,
    /// The value is an index. Names and their order are stored in users' projects.
    Choice(&'static [&'static str]),
    Linear(f32, f32),
    /// Equal travel is an equal ratio.
    Logarithmic(f32, f32),
}

impl Range {
    pub fn bounds(self) -> (f32, f32) {
        match self {
            Self::Switch => (0.0, 1.0),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32),
            Self::Linear(low, high) | Self::Logarithmic(low, high) => (low, high),
        }
    }
}

#[derive(Debug)]
pub struct Spec {
    /// Stored in projects and presets, and typed after `--set`. It never changes.
    pub id: &'static str,
    pub name: &'static str,
    pub range: Range,
    pub default: f32,
    pub unit: &'static str,
}

macro_rules! controls {
    ($($control:ident $(in $stage:ident)?: $id:literal, $name:literal, $range:expr, $default:expr, $unit:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control { $($control),* }

        impl Control {
            /// A control's place here is its value as a number. Some hosts know a parameter only
            /// by its place, so a new control goes at the end.
            pub const ALL: &[Self] = &[$(Self::$control),*];

            pub const fn spec(self) -> &'static Spec {
                use Range::*;
                match self {$(
                    Self::$control => &Spec {
                        id: $id, name: $name, range: $range, default: $default, unit: $unit,
                    },
                )*}
            }

            /// The switch of the stage that this control acts on, if it has one.
            pub fn stage(self) -> Option<Self> {
                match self {$(
                    Self::$control => None$(.or(Some(Self::$stage)))?,
                )*}
            }
        }
    };
}

controls! {
    Bypass: "bypass", "Bypass", Switch, 0.0, "";
    Input: "input", "Input", Choice(&["stereo", "left", "right", "sum"]), 0.0, "";
    InputGain: "input_gain", "Input gain", Linear(-24.0, 24.0), 0.0, "dB";
    Gate in Gate: "gate", "Gate", Switch, 1.0, "";
    GateThreshold in Gate: "gate_threshold", "Gate threshold", Linear(-90.0, -20.0), -66.0, "dB";
    GateRelease in Gate: "gate_release", "Gate release", Logarithmic(10.0, 1000.0), 120.0, "ms";
    Body in Body: "body", "Body", Switch, 1.0, "";
    BodyAmount in Body: "body_amount", "Body amount", Linear(0.0, 1.0), 1.0, "";
    BodySize in Body: "body_size", "Body size", Logarithmic(0.5, 2.0), 1.0, "";
    Overdrive in Overdrive: "overdrive", "Overdrive", Switch, 1.0, "";
    Drive in Overdrive: "drive", "Drive", Linear(0.0, 1.0), 0.85, "";
    Volume in Overdrive: "volume", "Volume", Linear(-30.0, 0.0), -4.0, "dB";
    Clipper in Overdrive: "clipper", "Clipper", Choice(&["tanh-linear", "tanh", "algebraic", "ode"]), 0.0, "";
    Capacitor in Overdrive: "capacitor", "Capacitor", Choice(&["1nF", "10nF"]), 0.0, "";
    Pedal in Pedal: "pedal", "Pedal", Switch, 1.0, "";
    PedalDrive in Pedal: "pedal_drive", "Pedal drive", Linear(-24.0, 24.0), 0.0, "dB";
    PedalLevel in Pedal: "pedal_level", "Pedal level", Linear(-24.0, 24.0), 0.0, "dB";
    Amp in Amp: "amp", "Amp", Switch, 1.0, "";
    AmpDrive in Amp: "amp_drive", "Amp drive", Linear(-24.0, 24.0), 0.0, "dB";
    AmpLevel in Amp: "amp_level", "Amp level", Linear(-24.0, 24.0), 0.0, "dB";
    Tone in Tone: "tone", "Tone", Switch, 1.0, "";
    Bass in Tone: "bass", "Bass", Linear(-12.0, 12.0), 0.0, "dB";
    Middle in Tone: "middle", "Middle", Linear(-12.0, 12.0), 0.0, "dB";
    Treble in Tone: "treble", "Treble", Linear(-12.0, 12.0), 0.0, "dB";
    Presence in Tone: "presence", "Presence", Linear(-12.0, 12.0), 0.0, "dB";
    Cabinet in Cabinet: "cabinet", "Cabinet", Switch, 1.0, "";
    Blend in Cabinet: "blend", "Cabinet blend", Linear(0.0, 1.0), 0.5, "";
    Invert in Cabinet: "invert", "Invert cabinet B", Switch, 0.0, "";
    Delay in Cabinet: "delay", "Cabinet B delay", Linear(-2.0, 2.0), 0.0, "ms";
    Cuts in Cuts: "cuts", "Cuts", Switch, 1.0, "";
    LowCut in Cuts: "low_cut", "Low cut", Logarithmic(20.0, 500.0), 50.0, "Hz";
    HighCut in Cuts: "high_cut", "High cut", Logarithmic(2000.0, 20_000.0), 14_000.0, "Hz";
    OutputGain: "output_gain", "Output gain", Linear(-36.0, 18.0), 0.0, "dB";
    PedalKnob1 in Pedal: "pedal_knob1", "Pedal knob 1", Linear(0.0, 1.0), 0.5, "";
    PedalKnob2 in Pedal: "pedal_knob2", "Pedal knob 2", Linear(0.0, 1.0), 0.5, "";
    PedalKnob3 in Pedal: "pedal_knob3", "Pedal knob 3", Linear(0.0, 1.0), 0.5, "";
    PedalKnob4 in Pedal: "pedal_knob4", "Pedal knob 4", Linear(0.0, 1.0), 0.5, "";
    PedalKnob5 in Pedal: "pedal_knob5", "Pedal knob 5", Linear(0.0, 1.0), 0.5, "";
    PedalKnob6 in Pedal: "pedal_knob6", "Pedal knob 6", Linear(0.0, 1.0), 0.5, "";
    AmpKnob1 in Amp: "amp_knob1", "Amp knob 1", Linear(0.0, 1.0), 0.5, "";
    AmpKnob2 in Amp: "amp_knob2", "Amp knob 2", Linear(0.0, 1.0), 0.5, "";
    AmpKnob3 in Amp: "amp_knob3", "Amp knob 3", Linear(0.0, 1.0), 0.5, "";
    AmpKnob4 in Amp: "amp_knob4", "Amp knob 4", Linear(0.0, 1.0), 0.5, "";
    AmpKnob5 in Amp: "amp_knob5", "Amp knob 5", Linear(0.0, 1.0), 0.5, "";
    AmpKnob6 in Amp: "amp_knob6", "Amp knob 6", Linear(0.0, 1.0), 0.5, "";
    GateAfterAmp in Gate: "gate_after_amp", "Gate after amp", Switch, 0.0, "";
    Compressor in Compressor: "compressor", "Compressor", Switch, 0.0, "";
    CompressorAmount in Compressor: "compressor_amount", "Compressor amount", Linear(0.0, 1.0), 0.5, "";
    CompressorLevel in Compressor: "compressor_level", "Compressor level", Linear(-12.0, 12.0), 0.0, "dB";
    AmpB in AmpB: "amp_b", "Amp B", Switch, 0.0, "";
    AmpBDrive in AmpB: "amp_b_drive", "Amp B drive", Linear(-24.0, 24.0), 0.0, "dB";
    AmpBLevel in AmpB: "amp_b_level", "Amp B level", Linear(-24.0, 24.0), 0.0, "dB";
    AmpBKnob1 in AmpB: "amp_b_knob1", "Amp B knob 1", Linear(0.0, 1.0), 0.5, "";
    AmpBKnob2 in AmpB: "amp_b_knob2", "Amp B knob 2", Linear(0.0, 1.0), 0.5, "";
    AmpBKnob3 in AmpB: "amp_b_knob3", "Amp B knob 3", Linear(0.0, 1.0), 0.5, "";
    AmpBKnob4 in AmpB: "amp_b_knob4", "Amp B knob 4", Linear(0.0, 1.0), 0.5, "";
    AmpBKnob5 in AmpB: "amp_b_knob5", "Amp B knob 5", Linear(0.0, 1.0), 0.5, "";
    AmpBKnob6 in AmpB: "amp_b_knob6", "Amp B knob 6", Linear(0.0, 1.0), 0.5, "";
    AmpMix in AmpB: "amp_mix", "Amp mix", Linear(0.0, 1.0), 0.5, "";
    AmpRouting in AmpB: "amp_routing", "Amp routing", Choice(&["blend", "split"]), 0.0, "";
    AmpWidth in AmpB: "amp_width", "Amp width", Linear(0.0, 1.0), 1.0, "";
    Echo in Echo: "echo", "Echo", Switch, 0.0, "";
    EchoTime in Echo: "echo_time", "Echo time", Logarithmic(10.0, 2000.0), 375.0, "ms";
    EchoFeedback in Echo: "echo_feedback", "Echo feedback", Linear(0.0, 0.95), 0.35, "";
    EchoTone in Echo: "echo_tone", "Echo tone", Logarithmic(1000.0, 20_000.0), 5000.0, "Hz";
    EchoMix in Echo: "echo_mix", "Echo mix", Linear(0.0, 1.0), 0.2, "";
    EchoPingPong in Echo: "echo_ping_pong", "Echo ping-pong", Switch, 0.0, "";
    EchoSync in Echo: "echo_sync", "Echo sync", Choice(&["off", "tempo", "host"]), 0.0, "";
    EchoNote in Echo: "echo_note", "Echo note", Choice(&["half", "quarter", "dotted-eighth", "eighth", "triplet", "sixteenth"]), 1.0, "";
    Tempo in Echo: "tempo", "Tempo", Linear(20.0, 320.0), 120.0, "BPM";
    Reverb in Reverb: "reverb", "Reverb", Switch, 0.0, "";
    ReverbType in Reverb: "reverb_type", "Reverb type", Choice(&["room", "plate", "spring", "response"]), 0.0, "";
    ReverbDecay in Reverb: "reverb_decay", "Reverb decay", Logarithmic(0.2, 20.0), 1.5, "s";
    ReverbTone in Reverb: "reverb_tone", "Reverb tone", Logarithmic(1000.0, 20_000.0), 6000.0, "Hz";
    ReverbMix in Reverb: "reverb_mix", "Reverb mix", Linear(0.0, 1.0), 0.15, "";
    InputTrim: "input_trim", "Input trim", Linear(-24.0, 24.0), 0.0, "dB";
    MasterVolume: "master_volume", "Master volume", Linear(-60.0, 12.0), 0.0, "dB";
    Mute: "mute", "Mute", Switch, 0.0, "";
}

/// The value of `Control::ReverbType` that plays the user's own response.
#[doc(hidden)]
pub const REVERB_RESPONSE: f32 = 3.0;
/// The values of `Control::EchoSync` that follow `Control::Tempo`, and a host's tempo in its place.
#[doc(hidden)]
pub const SYNC_TO_TEMPO: f32 = 1.0;
#[doc(hidden)]
pub const SYNC_TO_HOST: f32 = 2.0;

impl Control {
    /// The on/off switch of each stage.
    pub const STAGES: &[Self] = &[
        Self::Gate,
        Self::Body,
        Self::Overdrive,
        Self::Pedal,
        Self::Amp,
        Self::Tone,
        Self::Cabinet,
        Self::Cuts,
        Self::Compressor,
        Self::AmpB,
        Self::Echo,
        Self::Reverb,
    ];

    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|control| control.spec().id == id)
    }
}

/// A value for every control, always within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings([f32; Control::ALL.len()]);

impl Default for Settings {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Control::ALL[index].spec().default))
    }
}

impl Settings {
    /// The defaults with every stage off.
    pub fn all_off() -> Self {
        Control::STAGES.iter().fold(Self::default(), |settings, &stage| settings.with(stage, 0.0))
    }

    /// A value out of range becomes the nearest one in range, and NaN becomes the default.
    pub fn set(&mut self, control: Control, value: f32) {
        let spec = control.spec();
        let (low, high) = spec.range.bounds();
        let value = if value.is_nan() { spec.default } else { value.clamp(low, high) };
        let is_stepped = matches!(spec.range, Range::Switch | Range::Choice(_));
        self.0[control as usize] = if is_stepped { value.round() } else { value };
    }

    #[must_use]
    pub fn with(mut self, control: Control, value: f32) -> Self {
        self.set(control, value);
        self
    }

    pub fn is_on(&self, control: Control) -> bool {
        self[control] != 0.0
    }

    /// The factor for a control in dB.
    pub fn gain(&self, control: Control) -> f32 {
        crate::measure::db_to_gain(self[control].into()) as f32
    }
}

impl Index<Control> for Settings {
    type Output = f32;

    fn index(&self, control: Control) -> &f32 {
        &self.0[control as usize]
    }
}

/// A processor that follows the rig's controls.
pub trait Adjustable {
    /// Starts a smooth move to these settings. Safe on the audio thread.
    fn adjust(&mut self, settings: &Settings);
}
