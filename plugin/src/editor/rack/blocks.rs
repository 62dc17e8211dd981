//! The blocks of the chain, and what each has on its face.

use brasa_dsp::model::Position;
use brasa_dsp::settings::Control;
use egui::Color32;

use crate::editor::meters::Meter;
use crate::store::Place;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Knob(Control, &'static str),
    Choice(Control, &'static str),
    Switch(Control, &'static str),
    /// Shows what is loaded, and selects the slot for the browser.
    Plate(Place),
    /// As many as the loaded model has.
    ModelKnobs(Position),
    Meter(Meter),
    SetTrim,
    MatchLevel,
    Tap,
}

/// What kind of gear it is drawn as.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    RackUnit,
    Pedal,
    Amp(Position),
    Cabinets,
}

pub struct Block {
    pub title: &'static str,
    /// What it does, for someone who has not met one.
    pub purpose: &'static str,
    pub switch: Option<Control>,
    pub look: Look,
    pub colour: Color32,
    /// The slot that the browser shows with it.
    pub slot: Place,
    pub rows: &'static [&'static [Part]],
    /// An engineer's choices, one click deeper.
    pub advanced: &'static [Part],
}

impl Block {
    pub fn has_slot(&self, slot: Place) -> bool {
        slot != Place::Preset
            && (slot == self.slot
                || matches!((slot, self.look), (Place::Cabinet(_), Look::Cabinets)))
    }
}

/// What a face prints under this control, if it is a knob.
pub fn knob_label(control: Control) -> Option<&'static str> {
    let rows = BLOCKS.iter().flat_map(|block| block.rows.iter().copied().chain([block.advanced]));
    rows.flatten().find_map(|part| match *part {
        Part::Knob(own, label) if own == control => Some(label),
        _ => None,
    })
}

const STEEL: Color32 = Color32::from_rgb(150, 162, 172);
const EMBER: Color32 = crate::editor::theme::EMBER;
const PEDAL: Block = Block {
    title: "",
    purpose: "",
    switch: None,
    look: Look::Pedal,
    colour: STEEL,
    slot: Place::Preset,
    rows: &[],
    advanced: &[],
};
const RACK_UNIT: Block = Block { look: Look::RackUnit, ..PEDAL };

/// In signal order.
pub const BLOCKS: [Block; 14] = {
    use Control as C;
    use Part::{Choice, Knob, MatchLevel, ModelKnobs, Plate, SetTrim, Switch, Tap};
    use Position::{Amp, AmpB, Pedal};
    [
        Block {
            title: "Input",
            purpose: "Press Set trim and strum hard, so that every preset gets the level that it was made for.",
            rows: &[
                &[Part::Meter(Meter::Input), Knob(C::InputTrim, "Trim")],
                &[Choice(C::Input, "Guitar is on"), SetTrim],
            ],
            advanced: &[Knob(C::InputGain, "Preset gain")],
            ..RACK_UNIT
        },
        Block {
            title: "Gate",
            purpose: "Shuts out hum and hiss between notes. Raise Threshold until they are gone.",
            switch: Some(C::Gate),
            rows: &[
                &[Knob(C::GateThreshold, "Threshold"), Knob(C::GateRelease, "Release")],
                &[Switch(C::GateAfterAmp, "After amp too")],
            ],
            ..PEDAL
        },
        Block {
            title: "Comp",
            purpose: "Evens out soft and hard notes, and adds sustain. The meter shows how hard it works.",
            switch: Some(C::Compressor),
            colour: Color32::from_rgb(214, 74, 62),
            rows: &[
                &[Knob(C::CompressorAmount, "Amount"), Knob(C::CompressorLevel, "Level")],
                &[Part::Meter(Meter::Compression)],
            ],
            ..PEDAL
        },
        Block {
            title: "Body",
            purpose: "Gives a pickup the resonance of an acoustic body. A recorded tap on a real one loads too.",
            switch: Some(C::Body),
            colour: Color32::from_rgb(200, 146, 84),
            slot: Place::Body,
            rows: &[&[
                Plate(Place::Body),
                Knob(C::BodyAmount, "Amount"),
                Knob(C::BodySize, "Size"),
            ]],
            ..RACK_UNIT
        },
        Block {
            title: "Overdrive",
            purpose: "A classic overdrive, modelled from its circuit. A low Volume also thins the bass.",
            switch: Some(C::Overdrive),
            colour: Color32::from_rgb(72, 176, 104),
            rows: &[&[Knob(C::Drive, "Drive"), Knob(C::Volume, "Volume")]],
            advanced: &[Choice(C::Capacitor, "Voice"), Choice(C::Clipper, "Clipping")],
            ..PEDAL
        },
        Block {
            title: "Pedal",
            purpose: "Choose a pedal on the left, or make one of your own under Capture.",
            switch: Some(C::Pedal),
            colour: Color32::from_rgb(236, 186, 66),
            slot: Place::Model(Pedal),
            rows: &[
                &[ModelKnobs(Pedal), Knob(C::PedalDrive, "Input"), Knob(C::PedalLevel, "Output")],
                &[Plate(Place::Model(Pedal))],
            ],
            ..PEDAL
        },
        Block {
            title: "Amp",
            purpose: "Choose an amp on the left, or make one of your own under Capture.",
            switch: Some(C::Amp),
            look: Look::Amp(Amp),
            colour: EMBER,
            slot: Place::Model(Amp),
            rows: &[&[ModelKnobs(Amp), Knob(C::AmpDrive, "Input"), Knob(C::AmpLevel, "Output")]],
            advanced: &[],
        },
        Block {
            title: "Amp B",
            purpose: "Choose a second amp on the left. It is lined up with the first, and plays beside it.",
            switch: Some(C::AmpB),
            look: Look::Amp(AmpB),
            colour: EMBER,
            slot: Place::Model(AmpB),
            rows: &[
                &[ModelKnobs(AmpB), Knob(C::AmpBDrive, "Input"), Knob(C::AmpBLevel, "Output")],
                &[
                    Knob(C::AmpMix, "Mix A to B"),
                    Choice(C::AmpRouting, "Cabinets"),
                    Knob(C::AmpWidth, "Width"),
                ],
            ],
            advanced: &[],
        },
        Block {
            title: "Tone",
            purpose: "Shapes the sound after any amp. It is flat with every knob at noon.",
            switch: Some(C::Tone),
            colour: EMBER,
            rows: &[&[
                Knob(C::Bass, "Bass"),
                Knob(C::Middle, "Middle"),
                Knob(C::Treble, "Treble"),
                Knob(C::Presence, "Presence"),
            ]],
            ..RACK_UNIT
        },
        Block {
            title: "Cabinet",
            purpose: "Choose a cabinet on the left, or drop an IR on the window.",
            switch: Some(C::Cabinet),
            look: Look::Cabinets,
            colour: crate::editor::theme::SKY,
            slot: Place::Cabinet(0),
            rows: &[&[Knob(C::Blend, "Blend")]],
            advanced: &[Knob(C::Delay, "Delay B"), Switch(C::Invert, "Invert B")],
        },
        Block {
            title: "Cuts",
            purpose: "Takes away rumble and fizz, so that the guitar sits in a mix.",
            switch: Some(C::Cuts),
            rows: &[&[Knob(C::LowCut, "Low cut"), Knob(C::HighCut, "High cut")]],
            ..RACK_UNIT
        },
        Block {
            title: "Echo",
            purpose: "Repeats what you play, freely or in time. It rings on when you switch it off.",
            switch: Some(C::Echo),
            colour: Color32::from_rgb(64, 170, 190),
            rows: &[
                &[
                    Knob(C::EchoTime, "Time"),
                    Knob(C::EchoFeedback, "Repeats"),
                    Knob(C::EchoTone, "Tone"),
                    Knob(C::EchoMix, "Mix"),
                    Knob(C::Tempo, "Tempo"),
                ],
                &[
                    Choice(C::EchoSync, "Sync"),
                    Choice(C::EchoNote, "Note"),
                    Tap,
                    Switch(C::EchoPingPong, "Ping-pong"),
                ],
            ],
            ..PEDAL
        },
        Block {
            title: "Reverb",
            purpose: "Puts the guitar in a space. For a real room, load its IR on the left.",
            switch: Some(C::Reverb),
            colour: Color32::from_rgb(150, 122, 222),
            slot: Place::Reverb,
            rows: &[
                &[
                    Knob(C::ReverbDecay, "Decay"),
                    Knob(C::ReverbTone, "Tone"),
                    Knob(C::ReverbMix, "Mix"),
                ],
                &[Choice(C::ReverbType, "Type"), Plate(Place::Reverb)],
            ],
            ..PEDAL
        },
        Block {
            title: "Output",
            purpose: "Preset level is saved with the preset. Master is yours, and no preset moves it.",
            rows: &[
                &[
                    Knob(C::OutputGain, "Preset level"),
                    Part::Meter(Meter::Output),
                    Knob(C::MasterVolume, "Master"),
                ],
                &[MatchLevel, Switch(C::Bypass, "Bypass"), Switch(C::Mute, "Mute")],
            ],
            ..RACK_UNIT
        },
    ]
};
