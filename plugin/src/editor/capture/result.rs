//! A finished capture: its score, pictures of it against the recording, and a blind test.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_capture::analysis::Spectrum;
use brasa_capture::score::{self, Score};
use brasa_capture::{Method, RATE};
use brasa_dsp::measure::{energy, rms, scale};
use brasa_dsp::model::Position;
use brasa_dsp::{Random, resample};
use brasa_formats::factory;
use brasa_formats::model::ModelFile;
use egui::{RichText, Ui};

use crate::audio::Purpose;
use crate::capturing::{Finished, Order, Source};
use crate::editor::context::{EditorContext, Intent};
use crate::editor::graph::Graph;
use crate::editor::{browser, spoken, theme};
use crate::store::{Edit, Place};

const SHOWN_FRAMES: usize = 720;
const LISTENING_RMS: f64 = 0.08;

/// What the user wants next.
pub enum Request {
    /// To train one from the same take.
    Network,
    /// To play and see the other result.
    Rival,
}

#[derive(Clone, Copy, PartialEq)]
enum Loading {
    Waiting,
    Done,
    /// An export leaves the rig as it is.
    OnlyIfAsked,
}

pub struct ResultView {
    finished: Arc<Finished>,
    loading: Loading,
    /// It was loaded alone, in place of the rig that was playing.
    replaced_rig: bool,
    spectra: [Vec<[f64; 2]>; 2],
    /// The first frame of the plotted excerpt, which is the recording's loudest.
    shown_from: usize,
    random: Random,
    /// 0 if X is the recording, and 1 if it is the model.
    x: usize,
    right: u32,
    trials: u32,
}

/// The chance of `right` or more of `trials` by guessing.
fn chance(right: u32, trials: u32) -> f64 {
    let ways = |count: u32| {
        (0..count).map(|done| f64::from(trials - done) / f64::from(done + 1)).product::<f64>()
    };
    (right..=trials).map(ways).sum::<f64>() / f64::from(trials).exp2()
}

fn show_score(ui: &mut Ui, score: &Score) {
    let is_tempered = score.verdict() != score::verdict(score.esr);
    let colour = match score.esr {
        ..0.035 if !is_tempered => theme::GOOD,
        ..0.1 => theme::WARNING,
        _ => theme::FAULT,
    };
    let of_wave =
        RichText::new(format!("The waveform is {} (ESR {:.4})", score.verdict(), score.esr));
    if let Some(rating) = score.rating {
        let prediction = ui.heading(format!("Predicted to sound {rating}"));
        spoken::announce(&prediction);
        prediction.on_hover_text(
            "By a formula that was fitted to listening tests. Let your own ears judge.",
        );
        ui.label(of_wave.color(colour)).on_hover_text(
            "ESR is the error, on playing that the model was not made from. Lower is closer.",
        );
    } else {
        spoken::announce(&ui.label(of_wave.heading().color(colour)));
        ui.weak("The error on the sweep that was fitted, not on unheard audio. Lower is closer.");
    }
    ui.horizontal_wrapped(|ui| {
        if let Some(band) = score.worst_band {
            ui.label(format!("Worst band: {band}."));
        }
        if let Some(esr) = score.quiet_esr {
            ui.label(format!("ESR on quiet playing: {esr:.4}."));
        }
    });
}

impl ResultView {
    pub fn new(finished: Finished) -> Self {
        let is_export = matches!(
            finished.order,
            Order { source: Source::Model(_), method: Method::Network(_), .. }
        );
        let blocks = finished.validation[0].chunks_exact(SHOWN_FRAMES).map(energy).enumerate();
        let mut random = Random::new(RandomState::new().hash_one(0));
        Self {
            spectra: finished
                .validation
                .each_ref()
                .map(|side| Spectrum::of_signal(side, RATE).curve(240, 1.0 / 6.0)),
            shown_from: SHOWN_FRAMES
                * blocks.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index),
            finished: finished.into(),
            loading: if is_export { Loading::OnlyIfAsked } else { Loading::Waiting },
            replaced_rig: false,
            x: random.below(2),
            random,
            right: 0,
            trials: 0,
        }
    }

    #[cfg(any(feature = "standalone", test))]
    pub fn saved(&self) -> &std::path::Path {
        &self.finished.saved
    }

    pub fn load(&mut self, context: &EditorContext) {
        let is_first_time = std::mem::replace(&mut self.loading, Loading::Done) != Loading::Done;
        let alone = self.finished.edit_alone().filter(|_| is_first_time);
        self.replaced_rig |= alone.is_some();
        context.edit_once(alone.unwrap_or_else(|| self.finished.edit_in_place()));
    }

    pub fn load_if_waiting(&mut self, context: &EditorContext) {
        if self.loading == Loading::Waiting {
            self.load(context);
        }
    }

    /// The same take, for another method.
    pub fn order_again(&self, method: Method) -> Order {
        Order {
            source: Source::Take(self.finished.take.clone()),
            method,
            ..self.finished.order.clone()
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        rival: Option<&Self>,
    ) -> Option<Request> {
        let Finished { take, score, saved, warnings, notes, .. } = &*self.finished.clone();
        show_score(ui, score);
        self.next_step(ui, context);
        if self.replaced_rig {
            self.offer_more_gear(ui, context);
        }
        if let Some(channel) = take.channel {
            ui.label(format!("Captured from channel {channel}."));
        }
        let done = if self.loading == Loading::Done { "Loaded, and saved" } else { "Saved" };
        ui.add(egui::Label::new(format!("{done} as {}", saved.display())).truncate());
        if self.loading != Loading::Done {
            ui.horizontal(|ui| {
                if self.loading == Loading::Waiting {
                    ui.label("It will be loaded when the DAW stops playing.");
                }
                if ui.button("Load it now").clicked() {
                    self.load(context);
                }
            });
        }
        notes.iter().for_each(|note| drop(ui.label(note)));
        egui::ScrollArea::vertical().max_height(80.0).show(ui, |ui| {
            for text in warnings {
                spoken::announce(&ui.colored_label(theme::WARNING, text));
            }
        });
        let request = match rival {
            Some(rival) => self.compare(ui, &rival.finished),
            None => self.offer_network(ui),
        };
        ui.separator();
        self.blind_test(ui, context);
        self.plot(ui);
        request
    }

    fn next_step(&self, ui: &mut Ui, context: &mut EditorContext) {
        let is_muted = context.instance.clips.guards_loop.load(Relaxed);
        let (button, advice) = match is_muted {
            true => (
                "Unmute and play",
                "The rig is still muted. Unplug the loop, and plug your guitar into the interface.",
            ),
            false if self.loading == Loading::Done => {
                ("Play it", "It is in your rig. Save a preset to keep it there.")
            }
            false => return,
        };
        let colour = if is_muted { theme::WARNING } else { theme::GOOD };
        egui::Frame::new().fill(colour.gamma_multiply(0.14)).corner_radius(6).inner_margin(6).show(
            ui,
            |ui| {
                ui.set_width(ui.available_width());
                ui.horizontal(|ui| {
                    if ui.button(button).clicked() {
                        let slot = self.finished.place();
                        context.intents.extend(
                            is_muted
                                .then_some(Intent::Unmute)
                                .into_iter()
                                .chain([Intent::Select(slot)]),
                        );
                    }
                    ui.colored_label(colour, advice);
                });
            },
        );
    }

    /// A capture alone may lack what makes it sound like a record.
    fn offer_more_gear(&self, ui: &mut Ui, context: &EditorContext) {
        let loadout = context.loadout();
        let amp = loadout.model(Position::Amp);
        let has_cabinet =
            loadout.cabinets[0].is_some() || amp.is_some_and(ModelFile::includes_cabinet);
        let built_in =
            |name| factory::model_names().position(|own| own == name).unwrap_or_default();
        ui.horizontal_wrapped(|ui| {
            ui.label("It has a rig to itself. Undo brings back the one that you had.");
            if amp.is_none() && ui.button("Add an amp").clicked() {
                context.edit_once(browser::amp_with_cabinet(built_in("Clean amp")));
            }
            let hint = "With no cabinet, an amp sounds thin and fizzy";
            if amp.is_some()
                && !has_cabinet
                && ui.button("Add a cabinet").on_hover_text(hint).clicked()
            {
                let index = built_in("Crunch amp");
                context.edit_once(Edit::change(Place::Cabinet(0), move |loadout| {
                    loadout.cabinets[0] = factory::cabinet_for(index);
                }));
            }
        });
    }

    fn offer_network(&self, ui: &mut Ui) -> Option<Request> {
        let Finished { order, score, .. } = &*self.finished;
        let is_of_gear = !matches!(order.source, Source::Model(_) | Source::Folder(_));
        if !is_of_gear || !matches!(order.method, Method::Cascade(_)) || score.is_very_close() {
            return None;
        }
        let row = ui.horizontal(|ui| {
            ui.label(
                "A .nam may come closer. It takes a few minutes to train, and more CPU to play.",
            );
            ui.button("Train a .nam").clicked()
        });
        row.inner.then_some(Request::Network)
    }

    fn compare(&self, ui: &mut Ui, rival: &Finished) -> Option<Request> {
        let is_nam = matches!(rival.order.method, Method::Network(_));
        let title = if is_nam { ".nam" } else { "Brasa capture" };
        let score = rival.score;
        let standing = if score.esr < self.finished.score.esr { "closer" } else { "less close" };
        let band = score.worst_band.map_or(String::new(), |band| format!(", worst band {band}"));
        let row = ui.horizontal_wrapped(|ui| {
            ui.label(format!("The {title} is {standing}: ESR {:.4}{band}.", score.esr));
            ui.button(format!("Use the {title}")).clicked()
        });
        row.inner.then_some(Request::Rival)
    }

    fn plot(&self, ui: &mut Ui) {
        let validation = &self.finished.validation;
        let (upper, lower) = ui.available_rect_before_wrap().split_top_bottom_at_fraction(0.5);
        let legend = [("Recording", theme::SKY), ("Capture", theme::EMBER)];
        let excerpts = [0, 1].map(|side| {
            (
                &validation[side]
                    [self.shown_from..validation[side].len().min(self.shown_from + SHOWN_FRAMES)],
                legend[side].1,
            )
        });
        Graph::waveforms(ui, upper.with_max_y(upper.bottom() - 6.0), RATE, &excerpts)
            .legend(&legend);
        let top = self.spectra[0].iter().map(|point| point[1]).fold(-100.0, f64::max) + 8.0;
        let graph = Graph::spectrum(ui, lower, [top - 75.0, top]);
        self.spectra
            .iter()
            .zip(legend)
            .for_each(|(curve, (_, colour))| graph.line(curve.iter().copied(), 1.5, colour));
    }

    fn blind_test(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.label("Blind test: X is one of the two. Can you tell which? Unplug the loop first.");
        ui.horizontal(|ui| {
            for (name, which) in [("Play recording", 0), ("Play capture", 1), ("Play X", self.x)] {
                if ui.button(name).clicked() {
                    self.play(context, which);
                }
            }
            ui.add_space(12.0);
            for (name, guess) in [("X is the recording", 0), ("X is the capture", 1)] {
                if ui.button(name).clicked() {
                    (self.right, self.trials) =
                        (self.right + u32::from(guess == self.x), self.trials + 1);
                    self.x = self.random.below(2);
                    context.instance.clips.stop();
                }
            }
            if self.trials > 0 {
                let percent = 100.0 * chance(self.right, self.trials);
                ui.weak(format!("{} of {} right ({percent:.0}% by luck)", self.right, self.trials));
            }
        });
    }

    /// Both get the same gain, so that a difference in level is the model's own.
    fn play(&self, context: &mut EditorContext, which: usize) {
        let (instance, finished) = (context.instance.clone(), self.finished.clone());
        context.pool.start(move || {
            let rate = instance.monitor.rate.load()?;
            let mut samples = resample::signal(&finished.validation[which], RATE, rate);
            let loudest = finished
                .validation
                .iter()
                .map(|side| f64::from(brasa_dsp::measure::peak(side)))
                .fold(1e-6, f64::max);
            scale(&mut samples, (LISTENING_RMS / rms(&finished.validation[0])).min(0.9 / loudest));
            brasa_dsp::ramp::fade_out(&mut samples, (0.02 * rate) as usize);
            Some(instance.clips.play(Purpose::Listen, samples))
        });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luck_follows_the_binomial_distribution() {
        assert!((super::chance(9, 10) - 11.0 / 1024.0).abs() < 1e-12);
    }
}
