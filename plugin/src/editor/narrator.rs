//! Telling a screen reader what has changed in the rig, on any page, and by hand or by foot.

use brasa_dsp::model::Position;
use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Id, Rect, Sense, Ui};

use super::context::EditorContext;
use super::{practice, slots, spoken, widgets, words};
use crate::store::Place;

/// Those that are not blocks of the chain.
const CORE_PLACES: [Place; 4] = [
    Place::Model(Position::Amp),
    Place::Model(Position::AmpB),
    Place::Cabinet(0),
    Place::Cabinet(1),
];

#[derive(Default)]
pub struct Narrator {
    /// The `facts` of the last layout. `None` before the first.
    known: Option<Vec<String>>,
    news: String,
}

/// The most important comes first, since only one is told at a time.
fn facts(context: &EditorContext) -> Vec<String> {
    let (loadout, room) = (context.loadout(), context.instance.room.status());
    let mut facts = vec![format!("Preset: {}", context.preset_name())];

    let scene = loadout.performance.scenes.get(context.settings()[Control::Scene] as usize);
    facts.extend(scene.map(|scene| format!("Scene: {}", scene.name)));

    let in_chain = loadout.order.blocks().filter_map(|block| Place::of_block(block, loadout));
    for place in CORE_PLACES.into_iter().chain(in_chain) {
        let name = slots::name_in(context, place).unwrap_or("Empty");
        facts.push(format!("{}: {}", slots::title_of(place), words::gear_name(place, name)));
    }

    facts.push(format!("Looper: {}", practice::loop_state(room.loop_mode.load())));
    facts.push(if room.is_recording.load() { "Recorder: On" } else { "Recorder: Off" }.into());
    facts
}

impl Narrator {
    /// It draws nothing.
    pub fn follow(&mut self, ui: &Ui, context: &EditorContext) {
        let now = facts(context);
        if let Some(known) = &self.known
            && let Some(news) = now.iter().find(|fact| !known.contains(fact))
        {
            self.news.clone_from(news);
        }
        self.known = Some(now);
        if !self.news.is_empty() {
            let corner = Rect::from_min_size(ui.max_rect().min, egui::Vec2::splat(1.0));
            let label = ui.interact(corner, Id::unique("news"), Sense::hover());
            spoken::announce(&widgets::named(label, Role::Label, &self.news));
        }
    }
}
