//! The table of controls.

use super::spec::{Range, Spec};

macro_rules! controls {
    ($($control:ident $(in $stage:ident)?: $id:literal, $name:literal, $range:expr, $default:expr, $unit:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Control { $($control),* }

        impl Control {
            /// A control's place here is its value as a number. Some hosts know a parameter only
            /// by its place, so a new control goes at the end.
            pub const ALL: &[Self] = &[$(Self::$control),*];

            #[inline]
            pub const fn spec(self) -> &'static Spec {
                use Range::*;
                static SPECS: [Spec; Control::ALL.len()] = [$(
                    Spec { id: $id, name: $name, range: $range, default: $default, unit: $unit },
                )*];
                &SPECS[self as usize]
            }

            pub(super) const DEFAULTS: [f32; Self::ALL.len()] = [$($default),*];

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
    Clipper in Overdrive: "clipper", "Overdrive clipping", Choice(&["tanh-linear", "tanh", "algebraic", "ode"]), 0.0, "";
    Capacitor in Overdrive: "capacitor", "Overdrive voice", Choice(&["1nF", "10nF"]), 0.0, "";
    Pedal in Pedal: "pedal", "Pedal", Switch, 1.0, "";
    PedalDrive in Pedal: "pedal_drive", "Pedal input", Linear(-24.0, 24.0), 0.0, "dB";
    PedalLevel in Pedal: "pedal_level", "Pedal output", Linear(-24.0, 24.0), 0.0, "dB";
    Amp in Amp: "amp", "Amp", Switch, 1.0, "";
    AmpDrive in Amp: "amp_drive", "Amp input", Linear(-24.0, 24.0), 0.0, "dB";
    AmpLevel in Amp: "amp_level", "Amp output", Linear(-24.0, 24.0), 0.0, "dB";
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
    AmpBDrive in AmpB: "amp_b_drive", "Amp B input", Linear(-24.0, 24.0), 0.0, "dB";
    AmpBLevel in AmpB: "amp_b_level", "Amp B output", Linear(-24.0, 24.0), 0.0, "dB";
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
    Scene: "scene", "Scene", Choice(&["1", "2", "3", "4", "5", "6", "7", "8"]), 0.0, "";
    Slot1 in Slot1: "slot1", "Slot 1", Switch, 0.0, "";
    Slot1Knob1 in Slot1: "slot1_knob1", "Slot 1 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob2 in Slot1: "slot1_knob2", "Slot 1 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob3 in Slot1: "slot1_knob3", "Slot 1 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob4 in Slot1: "slot1_knob4", "Slot 1 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob5 in Slot1: "slot1_knob5", "Slot 1 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob6 in Slot1: "slot1_knob6", "Slot 1 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob7 in Slot1: "slot1_knob7", "Slot 1 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob8 in Slot1: "slot1_knob8", "Slot 1 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob9 in Slot1: "slot1_knob9", "Slot 1 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob10 in Slot1: "slot1_knob10", "Slot 1 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob11 in Slot1: "slot1_knob11", "Slot 1 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot1Knob12 in Slot1: "slot1_knob12", "Slot 1 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot2 in Slot2: "slot2", "Slot 2", Switch, 0.0, "";
    Slot2Knob1 in Slot2: "slot2_knob1", "Slot 2 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob2 in Slot2: "slot2_knob2", "Slot 2 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob3 in Slot2: "slot2_knob3", "Slot 2 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob4 in Slot2: "slot2_knob4", "Slot 2 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob5 in Slot2: "slot2_knob5", "Slot 2 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob6 in Slot2: "slot2_knob6", "Slot 2 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob7 in Slot2: "slot2_knob7", "Slot 2 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob8 in Slot2: "slot2_knob8", "Slot 2 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob9 in Slot2: "slot2_knob9", "Slot 2 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob10 in Slot2: "slot2_knob10", "Slot 2 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob11 in Slot2: "slot2_knob11", "Slot 2 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot2Knob12 in Slot2: "slot2_knob12", "Slot 2 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot3 in Slot3: "slot3", "Slot 3", Switch, 0.0, "";
    Slot3Knob1 in Slot3: "slot3_knob1", "Slot 3 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob2 in Slot3: "slot3_knob2", "Slot 3 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob3 in Slot3: "slot3_knob3", "Slot 3 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob4 in Slot3: "slot3_knob4", "Slot 3 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob5 in Slot3: "slot3_knob5", "Slot 3 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob6 in Slot3: "slot3_knob6", "Slot 3 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob7 in Slot3: "slot3_knob7", "Slot 3 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob8 in Slot3: "slot3_knob8", "Slot 3 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob9 in Slot3: "slot3_knob9", "Slot 3 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob10 in Slot3: "slot3_knob10", "Slot 3 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob11 in Slot3: "slot3_knob11", "Slot 3 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot3Knob12 in Slot3: "slot3_knob12", "Slot 3 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot4 in Slot4: "slot4", "Slot 4", Switch, 0.0, "";
    Slot4Knob1 in Slot4: "slot4_knob1", "Slot 4 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob2 in Slot4: "slot4_knob2", "Slot 4 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob3 in Slot4: "slot4_knob3", "Slot 4 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob4 in Slot4: "slot4_knob4", "Slot 4 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob5 in Slot4: "slot4_knob5", "Slot 4 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob6 in Slot4: "slot4_knob6", "Slot 4 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob7 in Slot4: "slot4_knob7", "Slot 4 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob8 in Slot4: "slot4_knob8", "Slot 4 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob9 in Slot4: "slot4_knob9", "Slot 4 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob10 in Slot4: "slot4_knob10", "Slot 4 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob11 in Slot4: "slot4_knob11", "Slot 4 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot4Knob12 in Slot4: "slot4_knob12", "Slot 4 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot5 in Slot5: "slot5", "Slot 5", Switch, 0.0, "";
    Slot5Knob1 in Slot5: "slot5_knob1", "Slot 5 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob2 in Slot5: "slot5_knob2", "Slot 5 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob3 in Slot5: "slot5_knob3", "Slot 5 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob4 in Slot5: "slot5_knob4", "Slot 5 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob5 in Slot5: "slot5_knob5", "Slot 5 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob6 in Slot5: "slot5_knob6", "Slot 5 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob7 in Slot5: "slot5_knob7", "Slot 5 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob8 in Slot5: "slot5_knob8", "Slot 5 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob9 in Slot5: "slot5_knob9", "Slot 5 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob10 in Slot5: "slot5_knob10", "Slot 5 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob11 in Slot5: "slot5_knob11", "Slot 5 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot5Knob12 in Slot5: "slot5_knob12", "Slot 5 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot6 in Slot6: "slot6", "Slot 6", Switch, 0.0, "";
    Slot6Knob1 in Slot6: "slot6_knob1", "Slot 6 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob2 in Slot6: "slot6_knob2", "Slot 6 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob3 in Slot6: "slot6_knob3", "Slot 6 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob4 in Slot6: "slot6_knob4", "Slot 6 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob5 in Slot6: "slot6_knob5", "Slot 6 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob6 in Slot6: "slot6_knob6", "Slot 6 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob7 in Slot6: "slot6_knob7", "Slot 6 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob8 in Slot6: "slot6_knob8", "Slot 6 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob9 in Slot6: "slot6_knob9", "Slot 6 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob10 in Slot6: "slot6_knob10", "Slot 6 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob11 in Slot6: "slot6_knob11", "Slot 6 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot6Knob12 in Slot6: "slot6_knob12", "Slot 6 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot7 in Slot7: "slot7", "Slot 7", Switch, 0.0, "";
    Slot7Knob1 in Slot7: "slot7_knob1", "Slot 7 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob2 in Slot7: "slot7_knob2", "Slot 7 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob3 in Slot7: "slot7_knob3", "Slot 7 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob4 in Slot7: "slot7_knob4", "Slot 7 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob5 in Slot7: "slot7_knob5", "Slot 7 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob6 in Slot7: "slot7_knob6", "Slot 7 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob7 in Slot7: "slot7_knob7", "Slot 7 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob8 in Slot7: "slot7_knob8", "Slot 7 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob9 in Slot7: "slot7_knob9", "Slot 7 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob10 in Slot7: "slot7_knob10", "Slot 7 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob11 in Slot7: "slot7_knob11", "Slot 7 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot7Knob12 in Slot7: "slot7_knob12", "Slot 7 knob 12", Linear(0.0, 1.0), 0.0, "";
    Slot8 in Slot8: "slot8", "Slot 8", Switch, 0.0, "";
    Slot8Knob1 in Slot8: "slot8_knob1", "Slot 8 knob 1", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob2 in Slot8: "slot8_knob2", "Slot 8 knob 2", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob3 in Slot8: "slot8_knob3", "Slot 8 knob 3", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob4 in Slot8: "slot8_knob4", "Slot 8 knob 4", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob5 in Slot8: "slot8_knob5", "Slot 8 knob 5", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob6 in Slot8: "slot8_knob6", "Slot 8 knob 6", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob7 in Slot8: "slot8_knob7", "Slot 8 knob 7", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob8 in Slot8: "slot8_knob8", "Slot 8 knob 8", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob9 in Slot8: "slot8_knob9", "Slot 8 knob 9", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob10 in Slot8: "slot8_knob10", "Slot 8 knob 10", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob11 in Slot8: "slot8_knob11", "Slot 8 knob 11", Linear(0.0, 1.0), 0.0, "";
    Slot8Knob12 in Slot8: "slot8_knob12", "Slot 8 knob 12", Linear(0.0, 1.0), 0.0, "";
    GateType in Gate: "gate_type", "Gate type", Choice(&["classic", "modern"]), 0.0, "";
    GateHold in Gate: "gate_hold", "Gate hold", Logarithmic(3.0, 500.0), 10.0, "ms";
    CompressorType in Compressor: "compressor_type", "Compressor type", Choice(&["classic", "modern"]), 0.0, "";
    CompressorAttack in Compressor: "compressor_attack", "Compressor attack", Logarithmic(0.1, 50.0), 0.1, "ms";
    CompressorRelease in Compressor: "compressor_release", "Compressor release", Logarithmic(20.0, 1000.0), 80.0, "ms";
    CompressorBlend in Compressor: "compressor_blend", "Compressor blend", Linear(0.0, 1.0), 1.0, "";
    ReverbPreDelay in Reverb: "reverb_pre_delay", "Reverb pre-delay", Linear(0.0, 200.0), 0.0, "ms";
    MicAPosition in Cabinet: "mic_a_position", "Mic A position", Linear(0.0, 1.0), 0.25, "";
    MicA in Cabinet: "mic_a", "Mic A", Choice(&["dynamic", "ribbon", "condenser"]), 0.0, "";
    MicBPosition in Cabinet: "mic_b_position", "Mic B position", Linear(0.0, 1.0), 0.25, "";
    MicB in Cabinet: "mic_b", "Mic B", Choice(&["dynamic", "ribbon", "condenser"]), 0.0, "";
}
