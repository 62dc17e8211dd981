//! Looping a riff, the user's own playing or a file through the rig, to compare gear by ear.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use brasa_capture::RATE;
use brasa_dsp::measure::{energy, peak};
use brasa_dsp::{ramp, resample, strings};
use brasa_formats::audio::Reader;
use brasa_formats::loadout::name_of;
use egui::{Button, Popup, Ui, Vec2};

use super::context::{EditorContext, FRAME_S, Intent, Wanted};
use super::icons;
use crate::audio::{Clip, Purpose};
use crate::capturing::Failure;
use crate::pool::Job;
use crate::store::Command;

const RECORDING_S: f64 = 8.0;
const LONGEST_S: f64 = 30.0;
/// Under -50 dBFS, no one has played.
const QUIETEST_PEAK: f32 = 0.003;

struct Loop {
    name: String,
    samples: Vec<f32>,
    rate: f64,
}

impl Loop {
    /// Of the loudest channel, from its first note.
    fn new(name: String, channels: Vec<Vec<f32>>, rate: f64) -> Option<Self> {
        let mut samples = channels.into_iter().max_by(|a, b| energy(a).total_cmp(&energy(b)))?;
        let first = samples.iter().position(|sample| sample.abs() > QUIETEST_PEAK)?;
        samples.drain(..first.saturating_sub((0.02 * rate) as usize));
        samples.truncate((LONGEST_S * rate) as usize);
        // A loop has a seam, and a very short one would be a buzz.
        ramp::fade_in(&mut samples, (0.005 * rate) as usize);
        ramp::fade_out(&mut samples, (0.05 * rate) as usize);
        samples.resize(samples.len().max(rate as usize), 0.0);
        Some(Self { name, samples, rate })
    }

    fn read(path: &Path) -> Result<Self, Failure> {
        let mut reader = Reader::open(path)?;
        let (rate, mut channels) = (f64::from(reader.format.rate), vec![Vec::new(); 2]);
        while channels[0].len() < (LONGEST_S * rate) as usize && reader.read(&mut channels)? > 0 {
            // A track may begin with minutes of silence.
            if channels.iter().all(|channel| peak(channel) <= QUIETEST_PEAK) {
                channels.iter_mut().for_each(Vec::clear);
            }
        }
        let silent = || brasa_formats::Problem::new("is silent.").of(path).into();
        Self::new(name_of(path), channels, rate).ok_or_else(silent)
    }
}

#[derive(Default)]
pub struct Audition {
    /// The last that was recorded or read.
    own: Option<Arc<Loop>>,
    plays_own: bool,
    recording: Option<Arc<Clip>>,
    preparing: Job<Result<Loop, Failure>>,
}

impl Audition {
    pub fn play_file(&mut self, path: PathBuf, context: &EditorContext) {
        self.preparing = context.pool.start(move || Loop::read(&path));
    }

    /// It never interrupts a capture.
    fn play(&self, context: &EditorContext) {
        let (instance, own) =
            (context.instance.clone(), self.own.clone().filter(|_| self.plays_own));
        context.pool.start(move || {
            let rate = instance.monitor.rate.load()?;
            let samples = own.map_or_else(
                || strings::riff(rate),
                |own| resample::signal(&own.samples, own.rate, rate),
            );
            let is_free = instance.clips.playing() != Some(Purpose::Measure);
            is_free.then(|| instance.clips.play(Purpose::Audition, samples))
        });
    }

    pub fn poll(&mut self, ui: &Ui, context: &EditorContext) {
        if self.recording.is_some() {
            ui.ctx().request_repaint_after_secs(FRAME_S);
        }
        let finished = self.recording.take_if(|clip| clip.is_stopped());
        if let Some(clip) = finished.filter(|clip| clip.progress() == 1.0) {
            let rate = context.instance.monitor.rate.load().unwrap_or(RATE);
            let sides = context.guitar_channels();
            self.preparing = context.pool.start(move || {
                let made =
                    Loop::new("My playing".into(), clip.recorded().drain(sides).collect(), rate);
                Ok(made
                    .ok_or("No guitar was heard. Check the input's channel, and record again.")?)
            });
        }
        match self.preparing.take() {
            Some(Ok(own)) => {
                (self.own, self.plays_own) = (Some(own.into()), true);
                self.play(context);
            }
            Some(Err(failure)) => context.send(Command::Say(Err(failure.to_string()))),
            None => {}
        }
    }

    /// For a right-to-left layout.
    pub fn buttons(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let clips = context.instance.clips.clone();
        let (playing, rate) = (clips.playing(), context.instance.monitor.rate.load());
        let Some(rate) = rate.filter(|_| playing != Some(Purpose::Measure)) else {
            ui.add_enabled(false, Button::new("Audition"))
                .on_disabled_hover_text("No audio is free for it");
            return;
        };
        let menu = icons::arrow(ui, Vec2::DOWN, "What to audition with");
        Popup::menu(&menu).show(|ui| self.sources(ui, context, rate));
        let is_busy = matches!(playing, Some(Purpose::Audition | Purpose::Record));
        let text = match &self.recording {
            Some(clip) => format!("Play! {:.0} s", (RECORDING_S * (1.0 - clip.progress())).ceil()),
            None => if is_busy { "Stop" } else { "Audition" }.into(),
        };
        let response = ui.add_sized([76.0, 24.0], Button::new(text).selected(is_busy));
        context.drop_zones.push((response.rect.union(menu.rect), Wanted::Audition));
        match response.on_hover_text("Loop some playing through the rig").clicked() {
            true if is_busy => clips.stop(),
            true => self.play(context),
            false => {}
        }
    }

    fn sources(&mut self, ui: &mut Ui, context: &mut EditorContext, rate: f64) {
        let own = self.own.as_ref().map(|own| (true, own.name.clone()));
        for (is_own, name) in [(false, "The built-in riff".into())].into_iter().chain(own) {
            if ui.radio_value(&mut self.plays_own, is_own, name).clicked() {
                self.play(context);
            }
        }
        ui.separator();
        if ui.button(format!("Record {RECORDING_S} s of my playing")).clicked() {
            let length = vec![0.0; (RECORDING_S * rate) as usize];
            self.recording = Some(context.instance.clips.play(Purpose::Record, length));
        }
        if ui.button("Choose a file…").clicked() {
            context.intents.push(Intent::Ask(Wanted::Audition));
        }
    }
}
