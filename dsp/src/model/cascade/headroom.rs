//! Measuring how hard a model can be driven before it chokes: its output falls as its input rises.
//!
//! A fit knows only the levels of its take. Past them, a bias may shift until a stage is cut off, a
//! sag may take the gain through zero, or two paths may cancel. Which of these happens, and where,
//! differs from fit to fit. So it is measured, by playing the same notes ever louder.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::limiter::{Levels, Limiter};
use crate::filter::{Chain, Section};
use crate::measure::{db_to_gain, gain_to_db, rms, scale};
use crate::{Processor, Random, denormals, strings};

pub const RATE: f64 = 48_000.0;
/// Levels are compared over 40 ms.
const WINDOW_FRAMES: usize = 1920;
/// Each note is held, and then muted by 30 dB. A bias that lingers cuts off what is left of it.
const HELD_WINDOWS: usize = 4;
const WINDOWS: usize = HELD_WINDOWS + 2;
const MUTED_DB: f64 = -30.0;
/// RMS levels in dBFS. The highest is the ceiling of a model that never chokes.
const LEVELS_DB: [f64; 2] = [-33.0, 27.0];
const STEP_DB: f64 = 3.0;
/// Choking begins where the output has fallen by this share of a choke.
const ONSET_SHARE: f64 = 0.7;
/// The loudest that a guitar with no boost is held.
const PLAIN_GUITAR_DB: f64 = -14.0;

/// What counts as choking as the input rises to `level_db`: how many windows are judged, and how
/// many dB one must fall. Real gear sags, and a fuzz gates a muted note. So at levels that a take
/// surely held, the held note itself must all but drop out.
fn choke_at(level_db: f64) -> (usize, f64) {
    if level_db < PLAIN_GUITAR_DB { (HELD_WINDOWS, 12.0) } else { (WINDOWS, 5.0) }
}

/// The pitches of some notes, the slope of their partials, and how hard they are clipped. A wave is
/// not the same both ways up, and neither is a model, so a negative drive turns it over.
type Recipe = (&'static [f64], f64, f64);
const LOW_CHORD: &[f64] = &[110.0, 165.0, 220.0];
const HIGH_CHORD: &[f64] = &[330.0, 415.0, 494.0, 659.0];
/// For each of the limiter's detectors, the likeliest to choke first.
const RECIPES: [&[Recipe]; 2] = [
    &[
        (LOW_CHORD, -1.5, 0.01),
        (&[82.0], -1.5, 0.01),
        (&[82.0], -1.5, -0.01),
        (&[247.0], -1.5, -0.01),
        (LOW_CHORD, -1.5, -5.0),
    ],
    &[(HIGH_CHORD, 0.0, 0.01), (&[660.0], -1.5, 0.01), (&[660.0], -0.5, -0.01)],
];

/// Held at an RMS of 1, and then muted.
fn probe((notes_hertz, slope, drive): Recipe, random: &mut Random) -> Vec<f32> {
    let mut partials = Vec::new();
    for note in notes_hertz {
        let partial = |number: f64| [note * number, number.powf(slope), random.unit()];
        partials.extend((1..=6).map(f64::from).map(partial));
    }
    let sample = |frame: usize| {
        let time_s = frame as f64 / RATE;
        let waves = partials
            .iter()
            .map(|[hertz, level, phase]| level * (TAU * (hertz * time_s + phase)).sin());
        let muted = (frame as f64 / WINDOW_FRAMES as f64 - HELD_WINDOWS as f64).clamp(0.0, 1.0);
        ((drive * waves.sum::<f64>()).tanh() * db_to_gain(muted * MUTED_DB)) as f32
    };
    let mut samples: Vec<f32> = (0..WINDOWS * WINDOW_FRAMES).map(sample).collect();
    let held_rms = rms(&samples[..HELD_WINDOWS * WINDOW_FRAMES]);
    scale(&mut samples, held_rms.recip());
    samples
}

/// A pick's attack has far higher peaks than a held note. Its loudest moment is at an RMS of 1.
fn plucked_probe(polarity: f32) -> Vec<f32> {
    let mut samples = vec![0.0; WINDOWS * WINDOW_FRAMES];
    for &hertz in LOW_CHORD {
        let string = strings::pluck(hertz, samples.len(), RATE);
        samples.iter_mut().zip(string).for_each(|(sum, sample)| *sum += polarity * sample);
    }
    Chain::new([Section::low_pass(3500.0, RATE)]).process(&mut samples);
    let gain = Limiter::loudest_rms(&samples, RATE)[0].recip();
    scale(&mut samples, gain.into());
    samples
}

/// Samples, and the level of their treble in dB.
type Probe = (Vec<f32>, f64);

/// The dark ones, then the bright ones.
static PROBES: LazyLock<[Vec<Probe>; 2]> = LazyLock::new(|| {
    let mut random = Random::new(1);
    let [mut dark, bright]: [Vec<_>; 2] =
        RECIPES.map(|recipes| recipes.iter().map(|&recipe| probe(recipe, &mut random)).collect());
    dark.extend([1.0, -1.0].map(plucked_probe));
    let with_treble = |probe: Vec<f32>| {
        let treble_db = gain_to_db(Limiter::loudest_rms(&probe, RATE)[1].into());
        (probe, treble_db)
    };
    [dark, bright].map(|probes| probes.into_iter().map(with_treble).collect())
});

/// The levels at which `model`, playing at `RATE`, begins to choke on any of the probes.
pub fn measure(model: &mut impl Processor) -> Levels {
    let ([dark, bright], [mut whole_db, mut treble_db]) = (&*PROBES, [LEVELS_DB[1]; 2]);
    denormals::flushed(|| {
        for (probe, own_treble_db) in bright {
            treble_db =
                treble_db.min(onset_db(model, probe, treble_db - own_treble_db) + own_treble_db);
        }
        for (probe, own_treble_db) in dark {
            // Past this level the treble's ceiling holds the probe down already.
            let highest_db = whole_db.min(treble_db - own_treble_db);
            let onset_db = onset_db(model, probe, highest_db);
            whole_db = if onset_db < highest_db { onset_db } else { whole_db };
        }
    });
    [whole_db, treble_db].map(|db| db_to_gain(db) as f32)
}

/// The output's level in each window.
fn play(model: &mut impl Processor, probe: &[f32], level_db: f64) -> [f64; WINDOWS] {
    let mut samples = probe.to_vec();
    scale(&mut samples, db_to_gain(level_db));
    model.reset();
    model.process(&mut samples);
    // The thump of a shifting bias is no sound of the note's.
    Chain::new([Section::high_pass(60.0, RATE)]).process(&mut samples);
    std::array::from_fn(|window| {
        gain_to_db(rms(&samples[window * WINDOW_FRAMES..][..WINDOW_FRAMES]))
    })
}

/// The last level at which the output has fallen by under `ONSET_SHARE` of a choke, on its way to
/// one. It looks no further than it must to know that this is over `highest_db`.
fn onset_db(model: &mut impl Processor, probe: &[f32], highest_db: f64) -> f64 {
    // 1 is a choke.
    let fall = |level_db: f64, before: &[f64; WINDOWS], now: &[f64; WINDOWS]| {
        let (windows, choke_db) = choke_at(level_db);
        before.iter().zip(&now[..windows]).map(|(before, now)| before - now).fold(0.0, f64::max)
            / choke_db
    };
    let mut loudest = [f64::MIN; WINDOWS];
    let (mut level_db, mut unchoked) = (LEVELS_DB[0], (LEVELS_DB[0], loudest));
    while unchoked.0 < highest_db && level_db <= LEVELS_DB[1] {
        let now = play(model, probe, level_db);
        let fallen = fall(level_db, &loudest, &now);
        loudest = std::array::from_fn(|window| loudest[window].max(now[window]));
        if fallen < ONSET_SHARE {
            unchoked = (level_db, loudest);
        } else if fallen > 1.0 {
            let finer = (1..STEP_DB as u8).map(|step| unchoked.0 + f64::from(step));
            let is_unchoked =
                |&db: &f64| fall(db, &unchoked.1, &play(model, probe, db)) < ONSET_SHARE;
            return finer.take_while(is_unchoked).last().unwrap_or(unchoked.0);
        }
        level_db += STEP_DB;
    }
    f64::MAX
}
