//! The blocks of the chain, and what each has on its face.

use brasa_dsp::model::Position;
use brasa_dsp::settings::{Control, REVERB_RESPONSE, SYNC_TO_HOST, Settings};
use egui::Color32;

use crate::editor::theme;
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
    InputMeter,
    OutputMeter,
    CompressionMeter,
    SetTrim,
    MatchLevel,
    Tap,
}

pub struct Block {
    pub title: &'static str,
    pub switch: Option<Control>,
    pub accent: Color32,
    pub parts: &'static [Part],
}

impl Block {
    pub fn places(&self) -> impl Iterator<Item = Place> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Plate(place) = part { Some(*place) } else { None })
    }
}

/// The one that the editor opens on.
pub const AMP: usize = 6;

/// In signal order.
pub const BLOCKS: [Block; 14] = {
    use Control as C;
    use Part::*;
    const fn block(
        title: &'static str,
        switch: Option<Control>,
        accent: Color32,
        parts: &'static [Part],
    ) -> Block {
        Block { title, switch, accent, parts }
    }
    const STEEL: Color32 = Color32::from_rgb(170, 182, 190);
    const WOOD: Color32 = Color32::from_rgb(214, 172, 112);
    const VIOLET: Color32 = Color32::from_rgb(186, 156, 240);
    const PEDAL: Position = Position::Pedal;
    const A: Position = Position::Amp;
    const B: Position = Position::AmpB;
    [
        block(
            "Input",
            None,
            STEEL,
            &[
                Choice(C::Input, "Channel"),
                InputMeter,
                SetTrim,
                Knob(C::InputTrim, "Trim"),
                Knob(C::InputGain, "Preset gain"),
            ],
        ),
        block(
            "Gate",
            Some(C::Gate),
            STEEL,
            &[
                Knob(C::GateThreshold, "Threshold"),
                Knob(C::GateRelease, "Release"),
                Switch(C::GateAfterAmp, "After amp too"),
            ],
        ),
        block(
            "Comp",
            Some(C::Compressor),
            theme::SKY,
            &[
                Knob(C::CompressorAmount, "Amount"),
                Knob(C::CompressorLevel, "Level"),
                CompressionMeter,
            ],
        ),
        block(
            "Body",
            Some(C::Body),
            WOOD,
            &[Plate(Place::Body), Knob(C::BodyAmount, "Amount"), Knob(C::BodySize, "Size")],
        ),
        block(
            "Overdrive",
            Some(C::Overdrive),
            theme::GOOD,
            &[
                Knob(C::Drive, "Drive"),
                Knob(C::Volume, "Volume"),
                Choice(C::Clipper, "Clipper"),
                Choice(C::Capacitor, "Capacitor"),
            ],
        ),
        block(
            "Pedal",
            Some(C::Pedal),
            theme::WARNING,
            &[
                Plate(Place::Model(PEDAL)),
                ModelKnobs(PEDAL),
                Knob(C::PedalDrive, "Drive"),
                Knob(C::PedalLevel, "Level"),
            ],
        ),
        block(
            "Amp",
            Some(C::Amp),
            theme::EMBER,
            &[
                Plate(Place::Model(A)),
                ModelKnobs(A),
                Knob(C::AmpDrive, "Drive"),
                Knob(C::AmpLevel, "Level"),
            ],
        ),
        block(
            "Amp B",
            Some(C::AmpB),
            theme::EMBER,
            &[
                Plate(Place::Model(B)),
                ModelKnobs(B),
                Knob(C::AmpBDrive, "Drive"),
                Knob(C::AmpBLevel, "Level"),
                Knob(C::AmpMix, "Mix A to B"),
                Choice(C::AmpRouting, "Cabinets"),
                Knob(C::AmpWidth, "Width"),
            ],
        ),
        block(
            "Tone",
            Some(C::Tone),
            theme::EMBER,
            &[
                Knob(C::Bass, "Bass"),
                Knob(C::Middle, "Middle"),
                Knob(C::Treble, "Treble"),
                Knob(C::Presence, "Presence"),
            ],
        ),
        block(
            "Cabinet",
            Some(C::Cabinet),
            theme::SKY,
            &[
                Plate(Place::Cabinet(0)),
                Plate(Place::Cabinet(1)),
                Knob(C::Blend, "Blend A to B"),
                Knob(C::Delay, "Delay B"),
                Switch(C::Invert, "Invert B"),
            ],
        ),
        block("Cuts", Some(C::Cuts), STEEL, &[Knob(C::LowCut, "Low"), Knob(C::HighCut, "High")]),
        block(
            "Echo",
            Some(C::Echo),
            VIOLET,
            &[
                Knob(C::EchoTime, "Time"),
                Knob(C::EchoFeedback, "Feedback"),
                Knob(C::EchoTone, "Tone"),
                Knob(C::EchoMix, "Mix"),
                Switch(C::EchoPingPong, "Ping-pong"),
                Choice(C::EchoSync, "Sync"),
                Choice(C::EchoNote, "Note"),
                Knob(C::Tempo, "Tempo"),
                Tap,
            ],
        ),
        block(
            "Reverb",
            Some(C::Reverb),
            VIOLET,
            &[
                Choice(C::ReverbType, "Type"),
                Knob(C::ReverbDecay, "Decay"),
                Knob(C::ReverbTone, "Tone"),
                Knob(C::ReverbMix, "Mix"),
                Plate(Place::Reverb),
            ],
        ),
        block(
            "Output",
            None,
            STEEL,
            &[
                Knob(C::OutputGain, "Preset level"),
                MatchLevel,
                Knob(C::MasterVolume, "Master"),
                OutputMeter,
                Switch(C::Mute, "Mute"),
                Switch(C::Bypass, "Bypass"),
            ],
        ),
    ]
};

/// Whether another control's setting leaves this one with nothing to do.
pub fn is_overruled(control: Control, settings: &Settings) -> bool {
    match control {
        Control::EchoTime => settings.is_on(Control::EchoSync),
        Control::Tempo => {
            !settings.is_on(Control::EchoSync) || settings[Control::EchoSync] == SYNC_TO_HOST
        }
        Control::ReverbDecay => settings[Control::ReverbType] == REVERB_RESPONSE,
        Control::AmpWidth => !settings.is_on(Control::AmpRouting),
        Control::Blend => settings.is_on(Control::AmpB) && settings.is_on(Control::AmpRouting),
        _ => false,
    }
}
