//! Capturing from inside the plugin. Everything here is slow, and runs on the pool.

pub mod knobs;
mod loading;
pub mod running;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use brasa_capture::score::{self, Score};
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{Captured, Method, Outcome, RATE, Refusal, Watcher};
use brasa_dsp::measure::{gain_to_db, peak};
use brasa_dsp::model::{Model, Position};
use brasa_dsp::resample;
use brasa_formats::Problem;
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::{Home, file_for, new_file_for};
use brasa_formats::loadout::Cabinet;
use brasa_formats::model::{Credits, ModelFile, NamDetails};
use crossbeam_utils::atomic::AtomicCell;

use crate::audio::Purpose;
use crate::instance::Instance;

/// With no block for this long, the host has stopped.
const STALL: Duration = Duration::from_millis(1500);
/// Silence after the signal, longer than any round trip through an interface.
const RUN_ON_S: f64 = 0.7;

/// What the user is told.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone)]
pub enum Source {
    /// Played and recorded here and now.
    Gear,
    Files {
        take: PathBuf,
        dry: Option<PathBuf>,
    },
    Model(ModelFile),
    /// What an earlier capture recorded or read.
    Take(Arc<Take>),
    /// Takes or models at several settings, for one model with knobs.
    Folder(PathBuf),
}

/// How the editor follows and ends a capture.
#[derive(Default)]
pub struct Control {
    /// Stopping it keeps the best model so far.
    pub watcher: Watcher,
    /// Of the recording, while one is made.
    pub seconds_left: AtomicCell<Option<f64>>,
    cancelled: AtomicBool,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.watcher.stop();
    }

    fn check_not_cancelled(&self) -> Result<(), Failure> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err("The capture was cancelled.".into())
        } else {
            Ok(())
        }
    }
}

/// Metadata for the saved file. What is left empty comes from the source model, if there is one.
#[derive(Clone, Default)]
pub struct Details {
    pub author: String,
    pub gear: String,
    /// A microphone recorded the amp's cabinet, so the capture needs no IR.
    pub was_miked: bool,
    pub input_dbu: Option<f32>,
    pub output_dbu: Option<f32>,
}

#[derive(Clone)]
pub struct Order {
    pub source: Source,
    /// Counted from 1. With `None`, the gear's channel is detected.
    pub channel: Option<usize>,
    pub method: Method,
    pub name: String,
    pub details: Details,
    pub slot: Position,
}

pub struct Finished {
    pub order: Order,
    pub take: Arc<Take>,
    pub score: Score,
    pub warnings: Vec<String>,
    /// What else there is to say of it.
    pub notes: Vec<String>,
    pub saved: PathBuf,
    gear: NewGear,
    /// The part that was scored, as recorded and as modelled, lined up, at `RATE`.
    pub validation: [Vec<f32>; 2],
}

#[derive(Clone)]
enum NewGear {
    Model(ModelFile),
    Cabinet(Cabinet),
}

/// Plays `signal` from the output, and returns the channels that came back, and their rate.
fn measure(
    instance: &Instance,
    signal: &[f32],
    control: &Control,
) -> Result<(Vec<Vec<f32>>, f64), Failure> {
    let rate = instance
        .monitor
        .rate
        .load()
        .ok_or("No audio is running. Start the audio, and try again.")?;
    instance.clips.guards_loop.store(true, Ordering::Relaxed);
    let mut samples = resample::signal(signal, RATE, rate);
    samples.resize(samples.len() + (RUN_ON_S * rate) as usize, 0.0);
    let (seconds, clip) =
        (samples.len() as f64 / rate, instance.clips.play(Purpose::Measure, samples));
    let mut last_move = (0.0, Instant::now());
    while !clip.is_stopped() && last_move.1.elapsed() < STALL && !control.watcher.is_stopped() {
        std::thread::sleep(Duration::from_millis(10));
        if clip.progress() > last_move.0 {
            last_move = (clip.progress(), Instant::now());
        }
        control.seconds_left.store(Some((1.0 - clip.progress()) * seconds));
    }
    control.seconds_left.store(None);
    clip.stop();
    control.check_not_cancelled()?;
    if clip.progress() < 1.0 {
        return Err("The recording was interrupted, because the audio stopped, the DAW began to play or this window was hidden. Leave them be, and record again.".into());
    }
    // A mono track gives the same on both sides.
    let mut channels = clip.recorded();
    channels.dedup();
    Ok((channels, rate))
}

/// Plays two seconds as loud as the test signal gets, and returns the peak that came back, in dBFS.
pub fn check_level(instance: &Instance, control: &Control) -> Result<f64, Failure> {
    let sweep = brasa_capture::signal::Sweep::new(60.0, 6000.0, 2.0, brasa_capture::signal::PEAK);
    let (channels, rate) = measure(instance, &sweep.render(RATE), control)?;
    Ok(gain_to_db(peak(&Recording::new(channels, rate).samples).into()))
}

/// For recording in another program. Returns what to tell the user.
pub fn save_test_signal(home: &Home) -> Result<String, Failure> {
    let path = file_for(&home.0, "Brasa test signal", "wav")?;
    audio::write(&path, &[&test_signal().samples], RATE, Depth::Integer24)?;
    Ok(format!("Saved {}", path.display()))
}

fn take_of_files(take: &Path, dry: Option<&Path>, channel: Option<usize>) -> Result<Take, Failure> {
    let read = |path: &Path| audio::read(path).map(|file| Recording::new(file.channels, file.rate));
    let (wet, dry) = (audio::read(take)?, dry.map(read).transpose()?);
    if wet.format.channels > wet.channels.len() {
        let problem = format!(
            "has {} channels, and this page reads one or two. Export the gear's channel, or use \
             `brasa capture`.",
            wet.format.channels
        );
        return Err(Problem::new(problem).of(take).into());
    }
    Take::of_channels(wet.channels, wet.rate, dry.as_ref(), channel).map_err(refused(take))
}

fn refused(origin: &Path) -> impl Fn(Refusal) -> Failure {
    move |refusal| Problem::new(refusal.to_string()).of(origin).into()
}

/// Makes the take, fits it, and saves the result in the user's folder.
pub fn capture(instance: &Instance, order: Order, control: &Control) -> Result<Finished, Failure> {
    let take = match &order.source {
        Source::Gear => {
            // A folder that cannot be made should not cost the user a recording.
            let path = new_file_for(&instance.home.takes(), &order.name, "wav")?;
            let (channels, rate) = measure(instance, &test_signal().samples, control)?;
            audio::write(&path, &channels, rate, Depth::Float32)?;
            Take::of_channels(channels, rate, None, order.channel).map_err(refused(&path))?.into()
        }
        Source::Files { take, dry } => take_of_files(take, dry.as_deref(), order.channel)?.into(),
        Source::Take(take) => take.clone(),
        Source::Model(file) => {
            let travels = order.slot.travels(&instance.store.snapshot().project.playing.settings);
            let take = Take::of_model(&file.loaded.model.set_to(&travels));
            take.map_err(refused(file.credits.name.as_ref()))?.into()
        }
        Source::Folder(folder) => return knobs::capture(&instance.home, folder, &order, control),
    };
    control.watcher.report(0.0, "aligning");
    let fit = || brasa_capture::capture_and_score(&take, &order.method, &control.watcher);
    let (outcome, score) = on_spare_cores(fit)?.map_err(|refusal| format!("The take {refusal}"))?;
    control.check_not_cancelled()?;
    let originals = match &order.source {
        Source::Model(file) => std::slice::from_ref(file),
        _ => &[],
    };
    let (saved, gear) = save(&instance.home, &order, &outcome, originals)?;
    let validation = score::lined_up(take.validation_pair(|dry| outcome.captured.play(dry)));
    let warnings = take.warnings_for(&order.method).map(ToString::to_string).collect();
    Ok(Finished { order, take, score, warnings, notes: Vec::new(), saved, gear, validation })
}

/// Runs `work` in a pool that ends with it, since the host may unload this library. One core is
/// left for the audio.
fn on_spare_cores<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().max(2) - 1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    Ok(pool.build_scoped(|thread| thread.run(), |pool| pool.install(work))?)
}

/// `originals` are the models that stood for the gear, if any did.
fn save(
    home: &Home,
    order: &Order,
    outcome: &Outcome,
    originals: &[ModelFile],
) -> Result<(PathBuf, NewGear), Failure> {
    let extension = order.method.extension();
    let model = match &outcome.captured {
        Captured::Model(model) => model,
        Captured::Response(response) => {
            let path = new_file_for(&home.cabinets(), &order.name, extension)?;
            audio::write(&path, &response.channels, response.rate, Depth::Float32)?;
            let cabinet = Cabinet::load(&path)?;
            return Ok((path, NewGear::Cabinet(cabinet)));
        }
    };
    let (inherited, mut details): (Credits, NamDetails) = match &order.source {
        Source::Model(file) => (file.credits.clone(), file.nam_details()),
        _ => Default::default(),
    };
    let path = new_file_for(&home.models(), &order.name, extension)?;
    let Details { author, gear, was_miked, input_dbu, output_dbu } = &order.details;
    let [author, gear] =
        [(author, inherited.author), (gear, inherited.gear)].map(|(typed, inherited)| {
            if typed.trim().is_empty() { inherited } else { typed.trim().into() }
        });
    let credits = Credits { name: order.name.clone(), author, gear };
    details.input_level_dbu = input_dbu.or(details.input_level_dbu);
    details.output_level_dbu = output_dbu.or(details.output_level_dbu);
    if *was_miked {
        details.gear_type = Some("amp_cab".into());
    }
    let file = match model {
        Model::Nam(_) => ModelFile::save_nam(&path, model, &credits, &details)?,
        _ => ModelFile::save_capture(
            &path,
            model,
            &outcome.provenance,
            &credits,
            originals,
            *was_miked,
        )?,
    };
    Ok((path, NewGear::Model(file)))
}
