//! What a recording of a guitar is like, whatever its level and its pauses.

use brasa_dsp::spectrum;

use super::{BANDS, RATE, hertz_of};

const SIZE: usize = 4096;
/// A stretch this far under the loud ones is a pause.
const PAUSE_DB: f64 = 30.0;
const LEAST_PLAYING_S: f64 = 1.0;
/// Distortion holds up the overtones here, which in a clean note die away quickly.
const OVERTONE_HERTZ: [f64; 2] = [1500.0, 5000.0];

pub struct Profile {
    /// The power in a hertz around each band's centre, while the guitar plays.
    pub powers: [f64; BANDS],
    /// The same in its pauses. It is 0 if there are none.
    pub noise: [f64; BANDS],
    /// How far the level of the overtones varies while it plays: from its 30th percentile to its 90th.
    pub unevenness_db: f64,
}

fn power_spectra(samples: &[f32]) -> Vec<Vec<f32>> {
    let weight = |at: usize| (std::f32::consts::PI * at as f32 / SIZE as f32).sin().powi(2);
    let window: Vec<f32> = (0..SIZE).map(weight).collect();
    let spectrum_of = |piece: &[f32]| {
        let windowed: Vec<f32> = piece.iter().zip(&window).map(|(a, b)| a * b).collect();
        spectrum::forward(&windowed, SIZE).iter().map(|bin| bin.norm_sqr() as f32).collect()
    };
    samples.windows(SIZE).step_by(SIZE / 2).map(spectrum_of).collect()
}

fn power_between(bins: &[f32], hertz: [f64; 2]) -> f64 {
    let [low, high] = hertz.map(|hertz| (hertz / RATE * SIZE as f64) as usize);
    bins[low..high].iter().map(|&power| f64::from(power)).sum()
}

/// How many octaves each band takes in, as a standard deviation. In the bass the spectrum shows
/// mostly which notes were played, so it is smoothed more there.
fn width_octaves(hertz: f64) -> f64 {
    0.1 + 0.2 / (1.0 + (hertz / 500.0).powi(2))
}

fn smoothed_mean(spectra: &[&Vec<f32>]) -> [f64; BANDS] {
    let mean = |bin: usize| {
        spectra.iter().map(|bins| f64::from(bins[bin])).sum::<f64>() / spectra.len().max(1) as f64
    };
    let bins: Vec<(f64, f64)> =
        (1..SIZE / 2).map(|bin| (bin as f64 * RATE / SIZE as f64, mean(bin))).collect();
    std::array::from_fn(|band| {
        let (centre, mut sum, mut weights) = (hertz_of(band), 0.0, 0.0);
        for &(hertz, power) in &bins {
            let distance = (hertz / centre).log2() / width_octaves(centre);
            let weight = (-0.5 * distance * distance).exp() / hertz;
            (sum, weights) = (sum + weight * power, weights + weight);
        }
        sum / weights
    })
}

impl Profile {
    /// At `RATE`. `None` if there is too little playing.
    pub fn of(samples: &[f32]) -> Option<Self> {
        let spectra = power_spectra(samples);
        let level = |bins: &[f32]| power_between(bins, [60.0, 8000.0]);
        let mut levels: Vec<f64> = spectra.iter().map(|bins| level(bins)).collect();
        levels.sort_by(|a, b| b.total_cmp(a));
        let least_stretches = (LEAST_PLAYING_S * RATE) as usize / (SIZE / 2);
        // Not the very loudest, which may be a click.
        let threshold = levels.get(least_stretches / 2)? * 10f64.powf(-PAUSE_DB / 10.0);
        let (playing, mut pauses): (Vec<_>, Vec<_>) =
            spectra.iter().partition(|bins| level(bins) > threshold);
        if playing.len() < least_stretches || threshold < 1e-9 {
            return None;
        }
        // The louder pauses hold the tails of notes.
        pauses.retain(|bins| level(bins) > 0.0);
        pauses.sort_by(|a, b| level(a).total_cmp(&level(b)));
        pauses.truncate(pauses.len() / 2);

        let overtones =
            playing.iter().map(|bins| 10.0 * (power_between(bins, OVERTONE_HERTZ) + 1e-30).log10());
        let mut overtones_db: Vec<f64> = overtones.collect();
        overtones_db.sort_by(f64::total_cmp);
        let at = |share: f64| overtones_db[(share * overtones_db.len() as f64) as usize];
        Some(Self {
            powers: smoothed_mean(&playing),
            noise: smoothed_mean(&pauses),
            unevenness_db: at(0.9) - at(0.3),
        })
    }
}
