//! Matching a tone. The bare guitar is recorded, and played through the rig for each match, so the
//! user can turn the gain and match again without playing again.

use std::path::PathBuf;
use std::sync::Arc;

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::energy;
use brasa_dsp::rig::{BlockId, Layout, Rig, Side};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::audio::{self, Depth};
use brasa_formats::chain::{BlockFile, BlockPreset};
use brasa_formats::home::new_file_for;
use brasa_formats::loadout::{Cabinet, Loadout, name_of};
use brasa_practice::matching::{Match, RATE, Tone};
use egui::accesskit::Role;
use egui::{Button, Rect, Ui};

use crate::audio::{Clip, Purpose};
use crate::capturing::Failure;
use crate::editor::context::{EditorContext, FRAME_S, Intent, Wanted};
use crate::editor::graph::Graph;
use crate::editor::spoken;
use crate::editor::{GAP, theme, widgets};
use crate::pool::Job;
use crate::store::{Command, Edit};

const PLAYING_S: f64 = 15.0;
const STEPS_WIDTH: f32 = 372.0;
const KIND_ID: &str = "match";

struct Reference {
    name: String,
    tone: Tone,
}

struct Outcome {
    name: String,
    found: Match,
    /// The recording's, and the rig's.
    curves: [Vec<[f64; 2]>; 2],
}

#[derive(Default)]
pub struct Matching {
    reference: Option<Arc<Reference>>,
    reading: Job<Result<Reference, Failure>>,
    recording: Option<Arc<Clip>>,
    /// The bare guitar, and its rate.
    playing: Option<Arc<(Vec<f32>, f64)>>,
    working: Job<Result<Outcome, Failure>>,
    outcome: Option<Arc<Outcome>>,
}

fn match_block(loadout: &Loadout) -> Option<BlockId> {
    loadout
        .order
        .blocks()
        .find(|&block| loadout.kind_of(block).is_some_and(|kind| kind.id == KIND_ID))
}

/// Without any earlier match, and without the echoes and reverbs that would blur the measure.
fn tone_of_rig(
    loadout: &Loadout,
    settings: Settings,
    (guitar, rate): &(Vec<f32>, f64),
) -> Result<Tone, Failure> {
    let is_left_out = |block: &BlockId| {
        loadout
            .kind_of(*block)
            .is_some_and(|kind| kind.id == KIND_ID || kind.category.is_usually_after_amp())
    };
    let switches = loadout.order.blocks().filter(is_left_out).map(BlockId::switch);
    let off = switches.chain([Control::Mute, Control::Bypass, Control::MasterVolume]);
    let settings = off.fold(settings, |settings, control| settings.with(control, 0.0));
    let played = Rig::new(&loadout.gear(), &settings, Layout::Mono, *rate).play(guitar, 0);
    Ok(Tone::of(&played, *rate)
        .map_err(|_| "No guitar was heard. Check the input, and record again.")?)
}

/// In place of the rig's match, or else as a new block straight after the cabinets.
fn put_in_chain(outcome: &Outcome) -> Edit {
    let response = ImpulseResponse::mono(outcome.found.taps(1.0), RATE);
    let file = Some(BlockFile::Response(Cabinet::new(&outcome.name, response)));
    Edit::Arrange(Box::new(move |loadout, settings| {
        match match_block(loadout) {
            Some(block) => {
                loadout.set_file(block, file);
                settings.set(block.switch(), 1.0);
            }
            None => {
                let first = loadout.order.on(Side::After).first().copied();
                let kind = brasa_effects::kind_with_id(KIND_ID).expect("it is built in");
                loadout.add_block(
                    &BlockPreset::usual(kind, file),
                    (Side::After, first),
                    settings,
                )?;
            }
        }
        Ok(())
    }))
}

impl Matching {
    pub fn open_reference(&mut self, path: PathBuf, context: &EditorContext) {
        let read = move || Ok(Reference { name: name_of(&path), tone: Tone::read(&path)? });
        self.reading = context.pool.try_start(read);
    }

    fn start(&mut self, context: &EditorContext) {
        let Some((reference, playing)) = self.reference.clone().zip(self.playing.clone()) else {
            return;
        };
        let (loadout, settings) = (context.loadout().clone(), *context.settings());
        self.working = context.pool.try_start(move || {
            let own = tone_of_rig(&loadout, settings, &playing)?;
            Ok(Outcome {
                name: format!("Match of {}", reference.name),
                found: Match::new(&reference.tone, &own),
                curves: [reference.tone.curve(), own.curve()],
            })
        });
    }

    pub fn poll(&mut self, ui: &Ui, context: &EditorContext) {
        let complain = |failure: Failure| context.send(Command::Say(Err(failure.to_string())));
        if self.recording.is_some() {
            ui.ctx().request_repaint_after_secs(FRAME_S);
        }
        let finished = self.recording.take_if(|clip| clip.is_stopped());
        if let Some((clip, rate)) =
            finished.filter(|clip| clip.progress() == 1.0).zip(context.instance.monitor.rate.load())
        {
            let channels = clip.recorded().drain(context.guitar_channels()).collect::<Vec<_>>();
            let loudest = channels.into_iter().max_by(|a, b| energy(a).total_cmp(&energy(b)));
            self.playing = loudest.map(|guitar| Arc::new((guitar, rate)));
            self.start(context);
        }
        if let Some(reference) = self.reading.take().and_then(|read| read.map_err(complain).ok()) {
            self.reference = Some(reference.into());
            self.start(context);
        }
        if let Some(outcome) = self.working.take() {
            self.outcome = outcome.map_err(complain).ok().map(Arc::new);
        }
    }

    fn record_button(&mut self, ui: &mut Ui, context: &EditorContext) {
        let clips = &context.instance.clips;
        let text = match &self.recording {
            Some(clip) => format!("Play! {:.0} s", (PLAYING_S * (1.0 - clip.progress())).ceil()),
            None => format!("Record {PLAYING_S} s of my playing"),
        };
        let rate = context.instance.monitor.rate.load();
        let rate = rate.filter(|_| clips.playing() != Some(Purpose::Measure));
        let button = Button::new(text).selected(self.recording.is_some());
        if let (true, Some(rate)) = (ui.add_enabled(rate.is_some(), button).clicked(), rate) {
            self.recording =
                Some(clips.play(Purpose::Record, vec![0.0; (PLAYING_S * rate) as usize]));
        }
    }

    fn steps(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.heading("1. The tone that you want");
        ui.weak("Drop a recording of a guitar alone, with no band behind it.");
        if ui.button("Open a recording…").clicked() {
            context.intents.push(Intent::Ask(Wanted::Reference));
        }
        let name = self.reference.as_ref().map_or("None yet", |reference| &reference.name);
        ui.add(
            egui::Label::new(if self.reading.is_running() { "Reading…" } else { name }).truncate(),
        );
        ui.add_space(12.0);

        ui.heading("2. Your own playing");
        ui.weak("Set your amp as close as you can, and play the same riff.");
        self.record_button(ui, context);
        ui.label(if self.playing.is_some() { "Recorded" } else { "None yet" });
        ui.add_space(12.0);

        ui.heading("3. The match");
        let Some(outcome) = self.outcome.clone() else {
            ui.weak(if self.working.is_running() {
                "Matching…"
            } else {
                "It is made once both are here."
            });
            return;
        };
        spoken::announce(&match outcome.found.advice {
            Some(advice) => ui.colored_label(theme::WARNING, advice.text()),
            None => ui.weak("Your sound is about as distorted as the recording."),
        });
        ui.horizontal(|ui| {
            if ui.button("Put it in the chain").clicked() {
                context.edit_once(put_in_chain(&outcome));
            }
            let hint = "With the rig as it is now. You need not play again.";
            if ui.button("Match again").on_hover_text(hint).clicked() {
                self.start(context);
            }
        });
        let amount = amount_slider(ui, context);
        if ui.button("Export as an IR").on_hover_text("Mono, 48 kHz, 24-bit").clicked() {
            let folder = context.instance.home.cabinets();
            context.run_and_report(move || {
                let path = new_file_for(&folder, &outcome.name, "wav")?;
                audio::write(&path, &[outcome.found.taps(amount)], RATE, Depth::Integer24)?;
                Ok(format!("Saved {}", path.display()))
            });
        }
    }

    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let (steps, graphs) = page.split_left_right_at_x(page.left() + STEPS_WIDTH);
        self.steps(&mut widgets::panel(ui, steps), context);
        let ui = &mut widgets::panel(ui, graphs.with_min_x(graphs.left() + GAP));
        let (upper, lower) = ui.max_rect().split_top_bottom_at_fraction(0.58);
        let spectra = Graph::spectrum(ui, upper, [-52.0, 8.0]);
        let filter = Graph::spectrum(ui, lower.with_min_y(lower.top() + GAP), [-26.0, 18.0]);
        let looks = [("The recording", theme::SKY), ("Your sound", theme::GOOD)];
        spectra.legend(&looks);
        filter.legend(&[("The filter", theme::EMBER)]);
        let Some(outcome) = &self.outcome else { return };
        for ((curve, (name, colour)), band) in outcome.curves.iter().zip(looks).zip([30, 64]) {
            spectra.line(curve.iter().copied(), 2.0, colour);
            spectra.tag(curve[band], name, colour);
        }
        filter.line(outcome.found.curve(), 2.0, theme::EMBER);
    }
}

/// That of the block in the chain. Returns its value, which is 1 while there is none.
fn amount_slider(ui: &mut Ui, context: &mut EditorContext) -> f64 {
    let Some(control) = match_block(context.loadout()).and_then(|block| block.control(0)) else {
        return 1.0;
    };
    let mut percent = 100.0 * context.settings()[control];
    let slider =
        widgets::slider(&mut percent, 0.0..=100.0).suffix("%").max_decimals(0).text("Amount");
    let slider = widgets::named(ui.add(slider), Role::Slider, "Amount");
    spoken::set_value(&slider, &format!("{percent:.0}%"));
    if slider.changed() {
        context.set(control, percent / 100.0);
    }
    f64::from(percent) / 100.0
}
