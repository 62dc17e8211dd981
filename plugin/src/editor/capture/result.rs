//! A finished capture: its score, pictures of it against the recording, and a blind test.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use brasa_capture::analysis::Spectrum;
use brasa_capture::{RATE, score};
use brasa_dsp::measure::{energy, rms, scale};
use brasa_dsp::{Random, resample};
use egui::{RichText, Ui};

use crate::audio::Purpose;
use crate::capturing::Finished;
use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::theme;
use crate::store::{Command, Edit};

const SHOWN_FRAMES: usize = 720;
const LISTENING_RMS: f64 = 0.08;

pub struct ResultView {
    finished: Arc<Finished>,
    /// Puts the capture into the rig. `None` once that is done.
    load: Option<Edit>,
    spectra: [Vec<[f64; 2]>; 2],
    /// Where the recording is loudest.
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
        (0..count).map(|it| f64::from(trials - it) / f64::from(it + 1)).product::<f64>()
    };
    (right..=trials).map(ways).sum::<f64>() / f64::from(trials).exp2()
}

impl ResultView {
    pub fn new((finished, load): (Finished, Edit)) -> Self {
        let blocks = finished.validation[0].chunks_exact(SHOWN_FRAMES).map(energy).enumerate();
        let mut random = Random::new(RandomState::new().hash_one(0));
        Self {
            spectra: finished
                .validation
                .each_ref()
                .map(|it| Spectrum::of_signal(it, RATE).curve(240, 1.0 / 6.0)),
            shown_from: SHOWN_FRAMES
                * blocks.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0),
            finished: finished.into(),
            load: Some(load),
            x: random.below(2),
            random,
            right: 0,
            trials: 0,
        }
    }

    pub fn load(&mut self, context: &EditorContext) {
        if let Some(edit) = self.load.take() {
            context.send(Command::Edit { edit, continues: false });
        }
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let Finished { esr, warnings, saved, validation } = &*self.finished.clone();
        match *esr {
            Some(esr) => {
                let colour = if esr < 0.035 {
                    theme::GOOD
                } else if esr < 0.1 {
                    theme::WARNING
                } else {
                    theme::FAULT
                };
                ui.label(
                    RichText::new(format!("ESR {esr:.4}: {}", score::verdict(esr)))
                        .heading()
                        .color(colour),
                );
                ui.weak("The error against the signal, on playing that the fit never heard. Lower is closer.");
            }
            None => drop(ui.heading("Captured")),
        }
        let done = if self.load.is_some() { "Saved" } else { "Loaded, and saved" };
        ui.add(egui::Label::new(format!("{done} as {}", saved.display())).truncate());
        if self.load.is_some() {
            ui.horizontal(|ui| {
                ui.label("It will be loaded when the DAW stops playing.");
                if ui.button("Load it now").clicked() {
                    self.load(context);
                }
            });
        }
        warnings.iter().for_each(|it| drop(ui.colored_label(theme::WARNING, it)));
        ui.separator();
        self.blind_test(ui, context);

        let (upper, lower) = ui.available_rect_before_wrap().split_top_bottom_at_fraction(0.5);
        let legend = [("Recording", theme::SKY), ("Model", theme::EMBER)];
        let excerpts = [0, 1].map(|it| {
            (
                &validation[it]
                    [self.shown_from..validation[it].len().min(self.shown_from + SHOWN_FRAMES)],
                legend[it].1,
            )
        });
        Graph::waveforms(ui, upper.with_max_y(upper.bottom() - 6.0), RATE, &excerpts)
            .legend(&legend);
        let top = self.spectra[0].iter().map(|it| it[1]).fold(-100.0, f64::max) + 8.0;
        let graph = Graph::spectrum(ui, lower, [top - 75.0, top]);
        self.spectra
            .iter()
            .zip(legend)
            .for_each(|(curve, it)| graph.line(curve.iter().copied(), 1.5, it.1));
    }

    fn blind_test(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.label(
            "Blind test: A is the recording and B the model. Which is X? Unplug the loop first.",
        );
        ui.horizontal(|ui| {
            for (name, which) in [("Play A", 0), ("Play B", 1), ("Play X", self.x)] {
                if ui.button(name).clicked() {
                    self.play(context, which);
                }
            }
            ui.add_space(12.0);
            for (name, guess) in [("X is A", 0), ("X is B", 1)] {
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
                .map(|it| f64::from(brasa_dsp::measure::peak(it)))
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
