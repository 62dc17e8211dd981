//! The nine-parameter Wiener-Hammerstein model of Neto, Dias and Queiroz.

use std::f64::consts::{PI, TAU};

use brasa_dsp::model::Blocks;
use brasa_dsp::spectrum::{Complex, convolve};

/// g_pre, g_post, a, b, g_bp, then the corners fc1 to fc4 in hertz:
/// `highpass(lowpass(g_post a tanh(b g_pre (x + g_bp bandpass(x; fc1, fc2))); fc3); fc4)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Genome(pub [f64; 9]);

/// Where the first generation is drawn from.
pub const RANGES: [(f64, f64); 9] = [
    (1.0, 10.0),
    (0.2, 1.0),
    (0.2, 1.0),
    (1.0, 10.0),
    (1.0, 15.0),
    (60.0, 200.0),
    (500.0, 3000.0),
    (1000.0, 5000.0),
    (30.0, 200.0),
];

/// The published fits of a Boss Blues Driver that did best by error and in the authors' listening
/// test, as models.
pub fn published_blues_drivers() -> [(&'static str, Blocks); 2] {
    [
        ("G1BD3", [9.2667, 0.6037, 0.3994, 1.0513, -0.3120, 82.0, 2189.0, 1817.0, 63.0]),
        ("G2BD1", [4.1017, 0.3624, 0.3645, 2.8777, 1.6926, 187.0, 3262.0, 4141.0, 151.0]),
    ]
    .map(|(name, genes)| (name, Genome(genes).blocks(6, 44_100.0)))
}

/// A Hamming-window filter of even `order` that passes `band`, given in cycles per sample, with a
/// gain of 1 at `unity`.
fn windowed(order: usize, band: (f64, f64), unity: f64) -> Vec<f32> {
    let tap = |index: usize| {
        let time = index as f64 - order as f64 / 2.0;
        let below = |edge: f64| {
            if time == 0.0 { 2.0 * edge } else { (TAU * edge * time).sin() / (PI * time) }
        };
        (below(band.1) - below(band.0)) * (0.54 + 0.46 * (TAU * time / order as f64).cos())
    };
    let gain: Complex = (0..=order).map(|at| tap(at) * Complex::cis(TAU * unity * at as f64)).sum();
    (0..=order).map(|at| (tap(at) / gain.norm().max(1e-12)) as f32).collect()
}

impl Genome {
    pub fn blocks(&self, order: usize, rate: f64) -> Blocks {
        let [g_pre, g_post, a, b, g_bp, corners @ ..] = self.0;
        let [fc1, fc2, fc3, fc4] = corners.map(|hertz| (hertz / rate).clamp(1e-4, 0.49));
        let band_pass = windowed(order, (fc1, fc2), 0.5 * (fc1 + fc2));
        let mut before: Vec<f32> = band_pass.iter().map(|tap| tap * g_bp as f32).collect();
        before[0] += 1.0;
        let after = convolve(&windowed(order, (0.0, fc3), 0.0), &windowed(order, (fc4, 0.5), 0.5));
        Blocks {
            rate,
            before,
            curve: [g_post * a, b * g_pre, 0.0].map(|value| value as f32),
            after,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_low_pass_equals_scipys_firwin() {
        let wanted = [0.02215, 0.09090, 0.23357, 0.30676, 0.23357, 0.09090, 0.02215];
        let got = super::windowed(6, (0.0, 1817.0 / 44_100.0), 0.0);
        assert!(got.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-5), "{got:?}");
    }
}
