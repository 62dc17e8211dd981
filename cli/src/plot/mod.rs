mod canvas;

use std::io::{Write, stdout};
use std::path::PathBuf;

use brasa_capture::analysis::{self, Spectrum};
use brasa_dsp::measure::{db_to_gain, energy, gain_to_db, peak};
use brasa_formats::audio::Audio;
use brasa_formats::model::ModelFile;
use brasa_formats::{atomic, loadout};
use canvas::{Axis, Panel, Trace};

use brasa_formats::AnyFile;
use brasa_formats::body::BodyFile;

const POINTS: usize = 600;
const HARMONICS: usize = 7;

/// Draw audio and impulse responses, overlaid; the harmonic responses of models; and bodies
#[derive(clap::Args)]
pub struct Plot {
    #[arg(required = true, num_args = 1..=12)]
    files: Vec<PathBuf>,
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
}

impl Plot {
    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(&self.output, self.files.iter().map(PathBuf::as_path))?;
        let (mut sounds, mut panels) = (Vec::new(), Vec::new());
        for path in &self.files {
            match brasa_formats::open(path)? {
                AnyFile::Audio(reader) => {
                    sounds.push((loadout::name_of(path), reader.into_audio()?))
                }
                AnyFile::Model(model) => panels.push(harmonics(&model)),
                AnyFile::Body(file) => panels.extend(body(&file)),
                AnyFile::Preset(_) => anyhow::bail!(
                    "{path:?} is a preset. Render something through it, and plot that."
                ),
            }
        }
        if !sounds.is_empty() {
            let overlaid = [waveforms(&sounds), spectra(&sounds)];
            panels.splice(0..0, overlaid.into_iter().chain(sounds.iter().map(spectrogram)));
        }
        atomic::write(&self.output, &canvas::draw(&panels)?)?;
        writeln!(stdout(), "Wrote {}.", self.output.display())?;
        Ok(())
    }
}

/// A response has most of its energy at the start, and is drawn as a filter and not as a sound.
fn is_response(audio: &Audio) -> bool {
    let samples = &audio.channels[0];
    samples.len() < audio.rate as usize / 2
        || energy(&samples[..samples.len() / 8]) > 0.7 * energy(samples)
}

/// The first channel. Of a response, only as much as can be seen.
fn visible(audio: &Audio) -> &[f32] {
    let samples = &audio.channels[0];
    let floor = 0.003 * peak(samples);
    let end =
        samples.iter().rposition(|sample| sample.abs() > floor).filter(|_| is_response(audio));
    &samples[..end.map_or(usize::MAX, |last| last + 64).min(samples.len())]
}

fn waveforms(sounds: &[(String, Audio)]) -> Panel {
    let trace = |(name, audio): &(String, Audio)| {
        let samples = visible(audio);
        let stride = samples.len().div_ceil(4 * POINTS);
        let extremes = samples.chunks(stride).enumerate().flat_map(|(index, chunk)| {
            let (low, high) =
                chunk.iter().fold((f32::MAX, f32::MIN), |(a, b), &x| (a.min(x), b.max(x)));
            [low, high].map(|edge| [(index * stride) as f64 / audio.rate, edge.into()])
        });
        Trace::line(name, extremes.collect())
    };
    Panel::Lines {
        title: "Waveform".into(),
        axis: Axis::Seconds,
        traces: sounds.iter().map(trace).collect(),
    }
}

fn spectra(sounds: &[(String, Audio)]) -> Panel {
    let trace = |(name, audio): &(String, Audio)| {
        let measure = if is_response(audio) { Spectrum::of_response } else { Spectrum::of_signal };
        Trace::line(name, measure(&audio.channels[0], audio.rate).curve(POINTS, 1.0 / 24.0))
    };
    Panel::Lines {
        title: "Spectrum".into(),
        axis: Axis::Hertz,
        traces: sounds.iter().map(trace).collect(),
    }
}

fn spectrogram((name, audio): &(String, Audio)) -> Panel {
    let samples = visible(audio);
    Panel::Heat {
        title: format!("Spectrogram of {name}, over 90 dB"),
        seconds: samples.len() as f64 / audio.rate,
        levels: analysis::spectrogram(samples, audio.rate, [POINTS, 250]),
    }
}

fn harmonics(file: &ModelFile) -> Panel {
    let level_db =
        file.provenance.as_ref().map_or(-6.0, |captured| captured.input_peak_db.clamp(-40.0, 0.0));
    let mut traces: Vec<_> = (1..=HARMONICS)
        .map(|harmonic| Trace::line(&format!("harmonic {harmonic}"), Vec::new()))
        .collect();
    let mut pitches: Vec<f64> =
        analysis::audible_hertz(90).map(|hertz| 10.0 * (hertz / 10.0).round()).collect();
    pitches.dedup();
    for hertz in pitches {
        let gains = analysis::harmonic_gains(&file.loaded.model, hertz, db_to_gain(level_db));
        traces
            .iter_mut()
            .zip(gains)
            .for_each(|(trace, gain)| trace.points.push([hertz, gain_to_db(gain)]));
    }
    let title =
        format!("{}: gain of each harmonic for a sine at {level_db:.0} dBFS", file.credits.name);
    Panel::Lines { title, axis: Axis::Hertz, traces }
}
fn body(file: &BodyFile) -> [Panel; 2] {
    let response = analysis::audible_hertz(990)
        .map(|hertz| [hertz, file.body.response_db(hertz, brasa_capture::RATE)]);
    let mut traces =
        vec![Trace::line("body", response.collect()), Trace::line("target", file.target.to_vec())];
    traces.retain(|trace| !trace.points.is_empty());
    let roots = [0, 1].map(|kind| {
        file.body
            .peaks
            .iter()
            .flat_map(|peak| peak.roots(brasa_capture::RATE)[kind])
            .map(|root| [root.re, root.im])
            .collect()
    });
    [
        Panel::Lines { title: format!("{}: response", file.name), axis: Axis::Hertz, traces },
        Panel::Roots(roots),
    ]
}
