use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use brasa_dsp::body::Resonator;
use brasa_dsp::measure::{peak, scale};
use brasa_dsp::ramp::fade_out;
use brasa_dsp::{Processor, pitch, resample, strings};
use brasa_formats::atomic;
use brasa_formats::audio::{self, Depth};
use brasa_formats::body::BodyFile;

const RATE: f64 = 48_000.0;
const PEAK: f64 = 0.7;

/// Play named notes, one after another, into a WAV file
#[derive(clap::Args)]
pub struct Pluck {
    /// Such as E2, G#3 or Bb1
    #[arg(required = true, value_name = "NOTE", value_parser = note_hertz)]
    notes: Vec<f64>,
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// A .brasa body, or guitar, guitar-mild or bass
    #[arg(long, value_name = "NAME|FILE")]
    body: Option<PathBuf>,
    /// string, sawtooth, or a recording of one note, which is resampled to each pitch
    #[arg(long, value_name = "string|sawtooth|FILE", default_value = "string")]
    excitation: PathBuf,
    /// The length of each note
    #[arg(long, value_name = "S", default_value_t = 2.0)]
    seconds: f64,
}

fn note_hertz(name: &str) -> Result<f64, &'static str> {
    let note = strings::parse_note(name).filter(|note| (12..=108).contains(note));
    note.map(|note| strings::note_hertz(note.into()))
        .ok_or("write a note from C0 to C8, such as E2 or G#3")
}

type Excitation = Box<dyn Fn(f64, usize, f64) -> Vec<f32>>;

impl Pluck {
    fn recorded(&self) -> anyhow::Result<Excitation> {
        let recording = crate::input::recording(&self.excitation)?;
        let (samples, own_rate) = (recording.samples, recording.rate);
        let threshold = 0.02 * peak(&samples);
        let onset = samples.iter().position(|sample| sample.abs() > threshold).unwrap_or(0);
        // The median over the first second, since a note starts sharp and noisy.
        let window = ((pitch::WINDOW_S * own_rate) as usize).min(samples.len() - onset).max(4);
        let windows = samples[onset..].windows(window).step_by(window / 4).take(20);
        let mut pitches: Vec<f64> =
            windows.filter_map(|window| pitch::detect(window, own_rate)).collect();
        pitches.sort_by(f64::total_cmp);
        let unpitched =
            || format!("{:?} has no clear pitch. Give a recording of one note.", self.excitation);
        let own_hertz = *pitches.get(pitches.len() / 2).with_context(unpitched)?;
        let start = onset as f64 - 0.002 * own_rate;
        Ok(Box::new(move |hertz, frames, rate| {
            resample::read(&samples, start, hertz / own_hertz * own_rate / rate, frames)
        }))
    }

    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(
            &self.output,
            self.body.iter().chain([&self.excitation]).map(PathBuf::as_path),
        )?;
        ensure!((0.05..=30.0).contains(&self.seconds), "--seconds takes 0.05 to 30.");
        let excitation: Excitation = match self.excitation.to_str() {
            Some("string") => Box::new(strings::pluck),
            Some("sawtooth") => Box::new(strings::sawtooth),
            _ => self.recorded()?,
        };
        let mut samples = Vec::new();
        for &hertz in &self.notes {
            samples.extend(excitation(hertz, (self.seconds * RATE) as usize, RATE));
            fade_out(&mut samples, (0.03 * RATE) as usize);
        }
        if let Some(name) = &self.body {
            Resonator::new(&BodyFile::find(name)?.body, false, RATE).process(&mut samples);
            fade_out(&mut samples, (0.03 * RATE) as usize);
        }
        let gain = PEAK / f64::from(peak(&samples)).max(1e-12);
        scale(&mut samples, gain);
        audio::write(&self.output, &[samples], RATE, Depth::Float32)?;
        writeln!(stdout(), "Wrote {}.", self.output.display())?;
        Ok(())
    }
}
