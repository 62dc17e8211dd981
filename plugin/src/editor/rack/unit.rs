//! Each piece of gear on the rig's page, and what it has on its face.

use brasa_dsp::block::classic::{FIRST_MODEL_KNOB, MODEL};
use brasa_dsp::block::{Case, Category, Kind, Reading, Role, Takes};
use brasa_dsp::model::Position;
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, Range};
use brasa_formats::factory::{self, Entry};
use brasa_formats::loadout::Loadout;
use egui::Color32;

use super::emblem::Emblem;
use super::livery;
use crate::editor::context::EditorContext;
use crate::editor::meters::Meter;
use crate::editor::theme::{EMBER, SKY};
use crate::store::Place;

const STEEL: Color32 = Color32::from_rgb(150, 162, 172);

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Knob(Control, &'static str),
    Slider(Control, &'static str),
    Treadle(Control, &'static str),
    /// It goes by the name that the loaded model gives it.
    ModelKnob(Control),
    Choice(Control, &'static str),
    Switch(Control, &'static str),
    /// Shows what is loaded, and selects the place for the browser.
    Plate(Place),
    Meter(Meter),
    SetTrim,
    LearnNoise(BlockId),
    MatchLevel,
    Tap,
}

/// What kind of gear it is drawn as.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Case(Case),
    Amp(Position),
    Cabinets,
}

/// A block, or one of the pieces that every rig has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnitId {
    Input,
    Amp,
    AmpB,
    Tone,
    Cabinet,
    Cuts,
    Output,
    Block(BlockId),
}

impl UnitId {
    /// The unit that this place is in.
    pub fn of(place: Place) -> Option<Self> {
        match place {
            Place::Model(Position::Amp) => Some(Self::Amp),
            Place::Model(Position::AmpB) => Some(Self::AmpB),
            Place::Cabinet(_) => Some(Self::Cabinet),
            _ => place.block().map(Self::Block),
        }
    }

    pub fn block(self) -> Option<BlockId> {
        if let Self::Block(block) = self { Some(block) } else { None }
    }
}

pub struct Unit {
    pub id: UnitId,
    /// Only a block has one.
    pub kind: Option<&'static Kind>,
    pub title: String,
    /// What it does, for someone who has not met one.
    pub purpose: &'static str,
    pub switch: Option<Control>,
    pub look: Look,
    pub colour: Color32,
    /// What the browser shows with it.
    pub place: Place,
    pub rows: Vec<Vec<Part>>,
    /// It stands beside the rows.
    pub treadle: Option<Part>,
    /// An engineer's choices, one click deeper.
    pub advanced: Vec<Part>,
}

impl Unit {
    /// `None` for an empty slot.
    pub fn of(id: UnitId, context: &EditorContext) -> Option<Self> {
        use Control as C;
        use Part::{Choice, Knob, Switch};
        let loadout = context.loadout();
        let rack_unit = |title: &str, purpose, switch, rows| Self {
            id,
            kind: None,
            title: title.into(),
            purpose,
            switch,
            look: Look::Case(Case::RackUnit),
            colour: STEEL,
            place: Place::Preset,
            rows,
            treadle: None,
            advanced: Vec::new(),
        };
        let mut unit = match id {
            UnitId::Block(block) => Self::of_block(block, loadout.kind_of(block)?, loadout),
            UnitId::Amp => Self::of_amp(Position::Amp, loadout),
            UnitId::AmpB => Self::of_amp(Position::AmpB, loadout),
            UnitId::Input => {
                let purpose = "Press Set trim and strum hard, so that every preset gets the level that it was made for.";
                let rows = vec![
                    vec![Part::Meter(Meter::Input), Knob(C::InputTrim, "Trim")],
                    vec![Choice(C::Input, "Input"), Part::SetTrim],
                ];
                let advanced = vec![Knob(C::InputGain, "Input gain")];
                Self { advanced, ..rack_unit("Input", purpose, None, rows) }
            }
            UnitId::Tone => {
                let purpose = "Shapes the sound after any amp. It is flat with every knob at noon.";
                let bands = [C::Bass, C::Middle, C::Treble, C::Presence];
                let knobs = bands.map(|band| Knob(band, band.spec().name)).into();
                Self { colour: EMBER, ..rack_unit("Tone", purpose, Some(C::Tone), vec![knobs]) }
            }
            UnitId::Cabinet => {
                let purpose = "Choose a cabinet on the left, or drop an IR on the window.";
                let rows = vec![vec![Knob(C::Blend, "Blend")]];
                Self {
                    look: Look::Cabinets,
                    colour: SKY,
                    place: Place::Cabinet(0),
                    advanced: vec![
                        Knob(C::Delay, "Cabinet B delay"),
                        Switch(C::Invert, "Invert cabinet B"),
                    ],
                    ..rack_unit("Cabinet", purpose, Some(C::Cabinet), rows)
                }
            }
            UnitId::Cuts => {
                let purpose = "Takes away rumble and fizz, so that the guitar sits in a mix.";
                let knobs = vec![Knob(C::LowCut, "Low cut"), Knob(C::HighCut, "High cut")];
                rack_unit("Cuts", purpose, Some(C::Cuts), vec![knobs])
            }
            UnitId::Output => {
                let purpose = "Output gain is saved with the preset. Master volume is yours, and no preset moves it.";
                let meter = Part::Meter(Meter::Output);
                let rows = vec![
                    vec![
                        Knob(C::OutputGain, "Output gain"),
                        meter,
                        Knob(C::MasterVolume, "Master volume"),
                    ],
                    vec![Part::MatchLevel, Switch(C::Bypass, "Bypass"), Switch(C::Mute, "Mute")],
                ];
                rack_unit("Output", purpose, None, rows)
            }
        };
        if let Some(entry) = unit.built_in_model(loadout) {
            unit.purpose = entry.description;
        }
        if let Some(pedal) = id.block().and_then(|block| loadout.model_in(block)) {
            unit.colour = livery::of_pedal(pedal, context.gains.of(pedal)).unwrap_or(unit.colour);
        }
        Some(unit)
    }

    fn built_in_model(&self, loadout: &Loadout) -> Option<&'static Entry> {
        factory::entry(&self.place.model_in(loadout)?.credits.name)
    }

    fn of_amp(position: Position, loadout: &Loadout) -> Self {
        let own_knobs = position.knobs().into_iter().take(loadout.knobs(position).len());
        let levels =
            vec![Part::Knob(position.drive(), "Input"), Part::Knob(position.level(), "Output")];
        // A model with knobs of its own needs no others on its face.
        let (knobs, advanced) = match own_knobs.len() {
            0 => (levels, Vec::new()),
            _ => (own_knobs.map(Part::ModelKnob).collect(), levels),
        };
        let mut unit = Self {
            id: UnitId::Amp,
            kind: None,
            title: position.switch().spec().name.into(),
            purpose: "Choose an amp on the left, or make one of your own under Capture.",
            switch: Some(position.switch()),
            look: Look::Amp(position),
            colour: EMBER,
            place: Place::Model(position),
            rows: vec![knobs],
            treadle: None,
            advanced,
        };
        if position == Position::AmpB {
            unit.id = UnitId::AmpB;
            unit.purpose = "Choose a second amp on the left. It is lined up with the first, and plays beside it.";
            unit.rows.push(vec![
                Part::Knob(Control::AmpMix, "Amp mix"),
                Part::Choice(Control::AmpRouting, "Routing"),
                Part::Knob(Control::AmpWidth, "Width"),
            ]);
        }
        unit
    }

    /// Its knobs are in the upper row, and its choices, switches and name plate in the lower.
    fn of_block(block: BlockId, kind: &'static Kind, loadout: &Loadout) -> Self {
        let (mut knobs, mut lower, mut advanced) = (Vec::new(), Vec::new(), Vec::new());
        let mut treadle = None;
        let model_knobs = loadout.model_in(block).map_or(0, |file| file.loaded.model.knobs().len());
        for (place, parameter) in kind.parameters.iter().enumerate() {
            let Some(control) = block.control(place) else { continue };
            let (part, row) = match parameter.range {
                _ if *kind == MODEL && place >= FIRST_MODEL_KNOB => {
                    // A model's own knobs come first.
                    if place - FIRST_MODEL_KNOB < model_knobs {
                        knobs.insert(place - FIRST_MODEL_KNOB, Part::ModelKnob(control));
                    }
                    continue;
                }
                Range::Switch => (Part::Switch(control, parameter.name), &mut lower),
                Range::Choice(_) => (Part::Choice(control, parameter.name), &mut lower),
                _ if kind.case == Case::Treadle && parameter.role == Role::Treadle => {
                    treadle = Some(Part::Treadle(control, parameter.name));
                    continue;
                }
                _ if kind.case == Case::Sliders && !parameter.is_advanced => {
                    (Part::Slider(control, parameter.name), &mut knobs)
                }
                _ => (Part::Knob(control, parameter.name), &mut knobs),
            };
            // A model with knobs of its own needs no Input and Output on its face.
            let is_advanced = parameter.is_advanced || model_knobs > 0;
            if is_advanced { &mut advanced } else { row }.push(part);
        }
        let place = Place::of_block(block, loadout);
        match place {
            Some(place) if kind.takes == Takes::Body => knobs.insert(0, Part::Plate(place)),
            Some(place) => lower.push(Part::Plate(place)),
            None => {}
        }
        if block == BlockId::Gate {
            lower.push(Part::Switch(Control::GateAfterAmp, "After amp"));
        }
        match kind.reading {
            Some(Reading::Reduction) => lower.push(Part::Meter(Meter::Compression)),
            Some(Reading::GateLevel) => {
                knobs.insert(1, Part::Meter(Meter::GateLevel));
                lower.push(Part::LearnNoise(block));
            }
            None => {}
        }
        if kind.parameters.iter().any(|parameter| parameter.role == Role::Sync) {
            let tempo = Part::Knob(Control::Tempo, "Tempo");
            if kind.category == Category::Delay {
                knobs.push(tempo);
                lower.push(Part::Tap);
            } else {
                advanced.extend([tempo, Part::Tap]);
            }
        }
        let [red, green, blue] = kind.colour;
        Self {
            id: UnitId::Block(block),
            kind: Some(kind),
            title: loadout.name_of_block(block),
            purpose: kind.purpose,
            switch: Some(block.switch()),
            look: Look::Case(kind.case),
            colour: Color32::from_rgb(red, green, blue),
            place: place.unwrap_or(Place::Preset),
            rows: [knobs, lower].into_iter().filter(|row| !row.is_empty()).collect(),
            treadle,
            advanced,
        }
    }

    /// The curves that are printed on it.
    pub fn emblem(&self) -> Emblem {
        self.kind.map_or(&[], |kind| kind.emblem)
    }

    pub fn has_place(&self, place: Place) -> bool {
        UnitId::of(place) == Some(self.id)
    }

    /// Its knobs, each with what is printed under it.
    pub fn knobs(&self, loadout: &Loadout) -> Vec<(Control, String)> {
        let knob = |part: &Part| match *part {
            Part::Knob(control, label)
            | Part::Slider(control, label)
            | Part::Treadle(control, label) => Some((control, label.into())),
            Part::ModelKnob(control) => {
                Some((control, brasa_formats::chain::Dial::of(control, loadout)?.label().into()))
            }
            _ => None,
        };
        let parts = self.treadle.iter().chain(self.rows.iter().flatten()).chain(&self.advanced);
        parts.filter_map(knob).collect()
    }
}
