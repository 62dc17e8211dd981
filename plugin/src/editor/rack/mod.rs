//! The signal chain: a strip of gear from left to right, and the face of the chosen piece.

mod adding;
mod amp;
mod arranging;
mod block_menu;
mod cabinets;
mod cell;
mod console;
mod emblem;
mod face;
mod idle;
mod lettering;
mod livery;
mod louvres;
mod materials;
mod meter;
mod microphone;
mod noise;
mod pedal;
mod plate;
mod rack_unit;
mod reels;
mod rocker;
mod slider;
mod strip;
mod switches;
mod tank;
mod treadle;
mod trim;
mod unit;

pub use arranging::units_in_use;
use brasa_dsp::block::Case;
use brasa_dsp::model::Position;
use brasa_dsp::rig::Side;
use brasa_formats::chain::BlockPreset;
use egui::{Rect, Ui, vec2};
pub use idle::{is_heard, tempo_in_use};
pub use unit::{Look, Part, Unit, UnitId};

use super::context::{EditorContext, Intent};
use crate::capturing::Failure;
use crate::pool::Job;
use crate::store::{Command, Place};

pub const STRIP_HEIGHT: f32 = 70.0;

pub struct Rack {
    chosen: UnitId,
    /// The chosen block has been asked for, and the store has yet to add it.
    is_awaited: bool,
    /// The user has chosen a unit since `take_new_choice` was last called.
    has_new_choice: bool,
    block_menu: block_menu::BlockMenu,
    pasting: Job<(Result<BlockPreset, Failure>, Side)>,
    trim: trim::TrimListener,
    noise: noise::NoiseListener,
    solo: cabinets::Solo,
}

impl Default for Rack {
    fn default() -> Self {
        Self {
            chosen: UnitId::Amp,
            is_awaited: false,
            has_new_choice: false,
            block_menu: Default::default(),
            pasting: Job::default(),
            trim: Default::default(),
            noise: Default::default(),
            solo: Default::default(),
        }
    }
}

impl Rack {
    /// The chosen one, or the amp while that is not there.
    pub fn unit(&self, context: &EditorContext) -> Unit {
        let unit_of = |id| Unit::of(id, context);
        unit_of(self.chosen).or_else(|| unit_of(UnitId::Amp)).expect("every rig has an amp's place")
    }

    /// Goes on learning the noise, whichever page is shown.
    pub fn poll(&mut self, ui: &Ui, context: &mut EditorContext) {
        self.noise.listen(ui, context);
    }

    /// Gives up setting the trim and learning the noise.
    pub fn stop_listening(&mut self) {
        self.trim = Default::default();
        self.noise = Default::default();
    }

    /// The unit that has this place, if any does.
    pub fn choose(&mut self, place: Place) {
        if let Some(unit) = UnitId::of(place).filter(|&unit| unit != self.chosen) {
            self.chosen = unit;
            self.is_awaited = true;
        }
    }

    /// `selected` is the place that the browser loads into.
    pub fn strip(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        context: &mut EditorContext,
        selected: &mut Place,
    ) {
        self.trim.listen(ui, context);
        match self.pasting.take() {
            Some((Ok(copied), side)) => {
                self.take_choice(arranging::add(copied, (side, None), context), selected)
            }
            Some((Err(failure), _)) => context.send(Command::Say(Err(failure.to_string()))),
            None => {}
        }
        self.follow_rig(context, selected);
        let choice = strip::show(ui, area, context, self.chosen, &mut self.block_menu);
        self.take_choice(choice, selected);
    }

    /// The block is added and chosen once its file has been read.
    pub fn paste(&mut self, side: Side, context: &EditorContext) {
        let home = context.instance.home.clone();
        self.pasting = context.pool.start(move || (adding::read_copied(&home), side));
    }

    /// The button for what can be done with the chosen block.
    pub fn block_button(&mut self, ui: &mut Ui, context: &mut EditorContext, selected: &mut Place) {
        let choice = self.block_menu.button(ui, context, self.chosen);
        self.take_choice(choice, selected);
    }

    fn take_choice(&mut self, choice: Option<(UnitId, Place)>, selected: &mut Place) {
        if let Some((unit, place)) = choice {
            self.chosen = unit;
            self.is_awaited = true;
            self.has_new_choice = true;
            *selected = place;
        }
    }

    pub fn take_new_choice(&mut self) -> bool {
        std::mem::take(&mut self.has_new_choice)
    }

    /// Stands in the browser's place beside a unit that takes no file.
    pub fn unit_panel(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        unit: &Unit,
        selected: &mut Place,
    ) {
        ui.heading(&unit.title);
        ui.label(unit.purpose);
        if let Some(block) = unit.id.block() {
            ui.separator();
            let choice = self.block_menu.panel(ui, context, block);
            self.take_choice(choice, selected);
        }
        let foot = ui.max_rect().with_min_y(ui.max_rect().bottom() - 26.0);
        if ui.put(foot, egui::Button::new("Browse presets of the whole rig")).clicked() {
            context.intents.push(Intent::Select(Place::Preset));
        }
    }

    /// A preset or an undo may have taken the chosen block away, or put another in its slot.
    fn follow_rig(&mut self, context: &EditorContext, selected: &mut Place) {
        let Some(block) = self.chosen.block() else { return };
        let is_there = context.loadout().order.side_of(block).is_some();
        self.is_awaited &= !is_there;
        if !is_there && !self.is_awaited {
            self.chosen = UnitId::Amp;
            if selected.block().is_some() {
                *selected = Place::Model(Position::Amp);
            }
        } else if is_there && matches!(selected, Place::Slot(..)) {
            *selected = Place::of_block(block, context.loadout()).unwrap_or(Place::Preset);
        }
    }

    pub fn face(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        context: &mut EditorContext,
        (unit, selected): (&Unit, Place),
    ) {
        let ui = &mut super::widgets::within(ui, area);
        ui.shrink_clip_rect(area);
        materials::backdrop(ui.painter(), area);
        context.meters.block = unit.id.block();
        let mut face = face::Face {
            context,
            selected,
            trim: &mut self.trim,
            noise: &mut self.noise,
            finish: materials::ON_DARK,
            lettering: None,
        };
        match unit.look {
            Look::Case(Case::RackUnit) => rack_unit::show(ui, area, &mut face, unit),
            Look::Case(Case::Pedal) => pedal::show(ui, area, &mut face, unit),
            Look::Case(Case::Sliders) => pedal::show_with_sliders(ui, area, &mut face, unit),
            Look::Case(Case::Treadle) => treadle::show(ui, area, &mut face, unit),
            Look::Case(Case::Reels) => console::show(ui, area, &mut face, unit, reels::paint),
            Look::Case(Case::Louvres) => console::show(ui, area, &mut face, unit, louvres::paint),
            Look::Case(Case::Tank) => console::show(ui, area, &mut face, unit, tank::paint),
            Look::Amp(position) => amp::show(ui, area, &mut face, unit, position),
            Look::Cabinets => cabinets::show(ui, area, &mut face, unit, &mut self.solo),
        }
    }
}

pub fn face_height(unit: &Unit) -> f32 {
    match unit.look {
        Look::Case(Case::RackUnit) => rack_unit::height(unit),
        Look::Amp(_) => 246.0 + 76.0 * unit.rows.len() as f32,
        Look::Case(Case::Sliders) => 280.0,
        Look::Case(_) => 346.0,
        Look::Cabinets => 310.0,
    }
}

/// The unit's advanced controls, one under the other.
pub fn advanced(ui: &mut Ui, context: &mut EditorContext, unit: &Unit) {
    let trim = &mut Default::default();
    let noise = &mut Default::default();
    let mut face = face::Face {
        context,
        selected: Place::Preset,
        trim,
        noise,
        finish: materials::ON_DARK,
        lettering: None,
    };
    for part in &unit.advanced {
        let height = if matches!(part, Part::Knob(..)) { 96.0 } else { 48.0 };
        let place = ui.allocate_space(vec2(260.0, height)).1;
        face.row(&mut super::widgets::within(ui, place), place, &[*part]);
    }
}
