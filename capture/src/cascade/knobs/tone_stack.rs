//! Finding the tone stack, if any, that explains how the takes' tones differ.
//!
//! The right circuit is the one that leaves the spline least to do, so its parts are fitted to make
//! the rest smooth across the knobs (the trend of universal kriging).

use brasa_dsp::measure::{db_to_gain, gain_to_db};
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::knobs::{
    Anchor, BANDS, KnobCascade, ToneStack, band_hertz, band_importance,
};
use brasa_dsp::model::cascade::{Cascade, Stage};
use brasa_dsp::strings;
use nalgebra::{DMatrix, DVector};

use crate::analysis::Spectrum;
use crate::cascade::marquardt::{self, Linearised};
use crate::{RATE, frames};

/// How the names of the three knobs begin.
const NAMES: [&[&str]; 3] = [&["bass", "low"], &["mid"], &["treb", "high"]];
/// For each number of `varied`, the price of straying from the textbook by a factor of e, in the
/// decibels of the roughness. A pot's ends are much surer than its values are.
const PRICES: [f64; 14] = [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 0.5, 0.5, 0.5, 0.5];
/// A stack is kept if it leaves at most this share of the roughness.
const MOST_LEFT: f64 = 0.7;
const RIFF_S: f64 = 4.0;
const ITERATIONS: usize = 40;

/// `steps` scale the farads, the ohms and the dead travel, in nepers. The last three are added to
/// the pots' bows.
fn varied(textbook: &ToneStack, steps: &DVector<f64>) -> ToneStack {
    let mut stack = textbook.clone();
    let mut steps = steps.iter().map(|step| step.clamp(-8.0, 8.0));
    let resistors = [&mut stack.source_ohms, &mut stack.slope_ohms, &mut stack.load_ohms];
    let parts = stack.farads.iter_mut().chain(resistors).chain(&mut stack.track_ohms);
    let parts = parts.chain(&mut stack.end_ohms).chain([&mut stack.dead_travel]);
    parts.zip(&mut steps).for_each(|(part, nepers)| *part *= nepers.exp());
    stack.pots.iter_mut().zip(steps).for_each(|(pot, step)| pot.bow += step);
    ToneStack { dead_travel: stack.dead_travel.min(ToneStack::MOST_DEAD_TRAVEL), ..stack }
}

struct Tones<'a> {
    model: &'a KnobCascade,
    /// Times a column of one band's levels, this has the spline's roughness as its squared length.
    root: DMatrix<f64>,
    /// For each take and band, the level of the whole model. The fit may have put a part of what a
    /// knob does into the stages, so the tone alone can mislead.
    whole_db: Vec<[f64; BANDS]>,
}

/// On playing, since a high-gain take says little of how the gear passes a quiet signal.
fn whole_levels_db(model: &KnobCascade, anchor: &Anchor, riff: &[f32]) -> [f64; BANDS] {
    let driven = |(stage, &db): (&Stage, &f64)| stage.driven_by(db_to_gain(db));
    let stages = anchor.stages.iter().zip(&anchor.gains_db).map(driven).collect();
    let cascade = Model::Cascade(Cascade { stages, taps: model.taps.clone(), rate: model.rate });
    let spectrum = Spectrum::of_signal(&cascade.play(riff, RATE), RATE);
    std::array::from_fn(|band| spectrum.band_db(band_hertz(band), 0.5) + anchor.tone[band][0])
}

impl<'a> Tones<'a> {
    fn new(model: &'a KnobCascade) -> Option<Self> {
        let modes = super::roughness(&model.spline(), model.anchors.len());
        let modes = modes.try_symmetric_eigen(1e-12, 10_000)?;
        let sizes = DMatrix::from_diagonal(&modes.eigenvalues.map(|value| value.max(0.0).sqrt()));
        let riff = &strings::riff_at_guitar_loudness(RATE)[..frames(RIFF_S)];
        let whole_db = model.anchors.iter().map(|own| whole_levels_db(model, own, riff)).collect();
        Some(Self { model, root: sizes * modes.eigenvectors.transpose(), whole_db })
    }

    /// For each take and band, the weighted level that is left once the stack's is taken away.
    fn levels_db(&self, stack: Option<&ToneStack>) -> DMatrix<f64> {
        let (anchors, frequencies) = (&self.model.anchors, ToneStack::angular_frequencies());
        let mut levels_db = DMatrix::zeros(anchors.len(), BANDS);
        let takes = anchors.iter().zip(&self.whole_db);
        for (mut row, (anchor, whole_db)) in levels_db.row_iter_mut().zip(takes) {
            let response = stack.map(|stack| stack.response(&anchor.travels, &frequencies));
            for (band, db) in row.iter_mut().enumerate() {
                let own_db = response.map_or(0.0, |response| gain_to_db(response[band].norm()));
                *db = (whole_db[band] - own_db) * band_importance(band_hertz(band)).sqrt();
            }
        }
        levels_db
    }

    fn unexplained(&self, stack: Option<&ToneStack>) -> DMatrix<f64> {
        &self.root * self.levels_db(stack)
    }

    /// The squared error of the best fit in which each knob moves each band evenly and on its own.
    fn bending(&self, stack: Option<&ToneStack>) -> Option<f64> {
        let (anchors, levels_db) = (&self.model.anchors, self.levels_db(stack));
        let travel = |take: usize, knob: usize| {
            anchors[take].travels.get(knob).map_or(1.0, |&own| own.into())
        };
        let travels = DMatrix::from_fn(anchors.len(), self.model.knobs.len() + 1, travel);
        let slopes = travels.tr_mul(&travels).cholesky()?.solve(&travels.tr_mul(&levels_db));
        Some((levels_db - travels * slopes).norm_squared())
    }

    fn residuals(&self, textbook: &ToneStack, steps: &DVector<f64>) -> DVector<f64> {
        let unexplained = self.unexplained(Some(&varied(textbook, steps)));
        let prices = steps.iter().zip(PRICES).map(|(step, price)| step * price);
        DVector::from_vec(unexplained.iter().copied().chain(prices).collect())
    }

    /// The best stack of the `textbook`'s kind, and its loss.
    fn fit(&self, textbook: &ToneStack) -> (ToneStack, f64) {
        const NUDGE: f64 = 1e-5;
        let (mut steps, mut damping) = (DVector::zeros(PRICES.len()), 1.0);
        for _ in 0..ITERATIONS {
            let residuals = self.residuals(textbook, &steps);
            let slopes = |at: usize| {
                let mut nudged = steps.clone();
                nudged[at] += NUDGE;
                (self.residuals(textbook, &nudged) - &residuals) / NUDGE
            };
            let jacobian =
                DMatrix::from_columns(&(0..PRICES.len()).map(slopes).collect::<Vec<_>>());
            let problem = Problem { tones: self, textbook, start: &steps, jacobian };
            match marquardt::step(&problem, &steps, residuals.norm_squared(), &mut damping) {
                Some(better) => steps = better,
                None => break,
            }
        }
        (varied(textbook, &steps), self.residuals(textbook, &steps).norm_squared())
    }
}

struct Problem<'a> {
    tones: &'a Tones<'a>,
    textbook: &'a ToneStack,
    start: &'a DVector<f64>,
    jacobian: DMatrix<f64>,
}

impl Linearised for Problem<'_> {
    type Point = DVector<f64>;

    fn solver(&self, damping: f64) -> Option<impl Fn(&DVector<f64>) -> DVector<f64>> {
        let curvature = self.jacobian.tr_mul(&self.jacobian);
        let factors =
            (DMatrix::from_diagonal(&(damping * curvature.diagonal())) + curvature).cholesky()?;
        Some(move |right: &DVector<f64>| factors.solve(right))
    }

    fn curvature_times(&self, step: &DVector<f64>) -> DVector<f64> {
        self.jacobian.tr_mul(&(&self.jacobian * step))
    }

    fn try_step(&self, step: &DVector<f64>) -> (f64, DVector<f64>) {
        let point = self.start + step;
        (self.tones.residuals(self.textbook, &point).norm_squared().min(f64::MAX), point)
    }

    fn gradient_at(&self, point: &DVector<f64>) -> DVector<f64> {
        self.jacobian.tr_mul(&self.tones.residuals(self.textbook, point))
    }
}

/// `None` unless two of the three knobs are there, and a stack explains them.
pub fn fit(model: &KnobCascade) -> Option<ToneStack> {
    let knobs = NAMES.map(|starts| {
        let is_named = |name: String| starts.iter().any(|start| name.starts_with(start));
        model.knobs.iter().position(|knob| is_named(knob.name.to_lowercase()))
    });
    if knobs.iter().flatten().count() < 2 {
        return None;
    }
    let tones = Tones::new(model)?;
    let fits = [true, false].map(|has_wiper| tones.fit(&ToneStack::textbook(has_wiper, knobs)));
    let (stack, loss) = fits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    // A stack also takes slope away from an equaliser's tones, but adds bends that they do not have.
    let adds_bends = tones.bending(Some(&stack)) > tones.bending(None).map(|own| own + 1e-6);
    (!adds_bends && loss < MOST_LEFT * tones.unexplained(None).norm_squared()).then_some(stack)
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::cascade::knobs::example;

    use super::*;

    /// Takes at the middle, at each knob's ends and at one corner, with these levels in each band.
    fn model(levels_db: impl Fn(&[f32]) -> [f64; BANDS]) -> KnobCascade {
        let mut model = example(3);
        model.anchors.push(Anchor { travels: vec![1.0, 0.0, 0.0], ..model.anchors[0].clone() });
        let middle = model.anchors[0].clone();
        for (index, anchor) in model.anchors.iter_mut().enumerate() {
            // One take has 9 dB of its level in its last stage, as a fit may leave it.
            let moved_db = if index == 2 { 9.0 } else { 0.0 };
            let tone = levels_db(&anchor.travels).map(|db| [db - moved_db, 0.0]);
            *anchor = Anchor { travels: anchor.travels.clone(), tone, ..middle.clone() };
            *anchor.gains_db.last_mut().unwrap() += moved_db;
        }
        let names = ["Treble", "mid", "bass"];
        model.knobs.iter_mut().zip(names).for_each(|(knob, name)| knob.name = name.into());
        model
    }

    #[test]
    fn a_stack_with_other_parts_is_found_and_foretells_an_unseen_corner() {
        let mut real = ToneStack::textbook(false, [2, 1, 0].map(Some));
        (real.slope_ohms, real.farads[1], real.pots[2].bow) = (56e3, 22e-9, 2.0);
        let levels_db = |stack: &ToneStack, travels: &[f32]| {
            stack
                .response(travels, &ToneStack::angular_frequencies())
                .map(|gain| gain_to_db(gain.norm()))
        };
        let found = fit(&model(|travels| levels_db(&real, travels))).unwrap();
        let change_db = |stack: &ToneStack, band: usize| {
            levels_db(stack, &[0.1, 0.1, 1.0])[band] - levels_db(stack, &[0.5; 3])[band]
        };
        assert!(
            (3..17).all(|band| (change_db(&found, band) - change_db(&real, band)).abs() < 0.3),
            "{found:?}"
        );
    }

    #[test]
    fn an_equaliser_whose_knobs_do_not_interact_gets_no_stack() {
        let bumps = |travels: &[f32]| {
            std::array::from_fn(|band| {
                let bump =
                    |knob: usize| (-((band as f64 - [15.0, 9.0, 3.0][knob]) / 3.0).powi(2)).exp();
                (0..3).map(|knob| 8.0 * f64::from(travels[knob] - 0.5) * bump(knob)).sum()
            })
        };
        assert_eq!(fit(&model(bumps)), None);
    }
}
