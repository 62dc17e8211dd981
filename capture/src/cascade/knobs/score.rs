//! How well a model with knobs follows its takes, and what lies between them.

use brasa_dsp::measure::scale;
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::knobs::KnobCascade;
use rayon::prelude::*;

use super::Recorded;
use super::ceilings::travels_of;
use crate::score::{self, Score};
use crate::{RATE, median};

/// A take with this error, and this many times the usual one, is of something else.
const STRAY_ESR: f64 = 0.1;
const STRAY_RATIO: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TakeScore {
    pub score: Score,
    /// The ESR when this take's setting is only interpolated from the others, which are then twice as
    /// far apart as usual. `None` where that would be to extrapolate.
    pub left_out_esr: Option<f64>,
    /// Whether it fits so much worse than the others that it is likely of other gear or misnamed.
    pub is_stray: bool,
    /// Whether its polarity is the opposite of most takes', and so of the model's. It is scored as
    /// if it were turned over.
    pub is_inverted: bool,
}

impl TakeScore {
    /// What to tell the user of this take, after its name.
    pub fn warnings(&self) -> Vec<&'static str> {
        let mut warnings = Vec::new();
        if self.is_inverted {
            warnings.push(
                "Its polarity is reversed, so it was turned over to match the others. There is no \
                 need to record it again.",
            );
        }
        if self.is_stray {
            warnings.push("It fits far worse than the others. Check that it is of the same gear.");
        }
        warnings
    }
}

/// Whether the other anchors lie on both sides of this one in some knob, and reach it in all.
fn is_inside(model: &KnobCascade, index: usize) -> bool {
    let own = &model.anchors[index].travels;
    let others = || {
        model
            .anchors
            .iter()
            .enumerate()
            .filter(|other| other.0 != index)
            .map(|other| &other.1.travels)
    };
    let is_reached = |knob: usize| {
        others().any(|other| other[knob] <= own[knob])
            && others().any(|other| other[knob] >= own[knob])
    };
    (0..own.len()).all(is_reached) && own.iter().any(|&travel| 0.0 < travel && travel < 1.0)
}

/// `measured` is `model` before its tone stack, which has learned from every take.
pub fn measure(
    model: &KnobCascade,
    measured: &KnobCascade,
    takes: &[Recorded],
    is_inverted: &[bool],
) -> Vec<TakeScore> {
    let of_take = |(index, Recorded { take, .. }): (usize, &Recorded)| {
        let play = |cascade: KnobCascade, dry: &[f32]| {
            let travels = travels_of(&model.anchors[index].travels);
            let mut played = Model::Knobs(cascade.into()).set_to(&travels).play(dry, RATE);
            if is_inverted[index] {
                scale(&mut played, -1.0);
            }
            played
        };
        let left_out_esr = is_inside(model, index).then(|| {
            let mut without = measured.clone();
            without.anchors.remove(index);
            take.validate(|dry| play(super::with_tone_stack(without), dry))
        });
        TakeScore {
            score: score::measure(take, |dry| play(model.clone(), dry)),
            left_out_esr,
            is_stray: false,
            is_inverted: is_inverted[index],
        }
    };
    let mut scores: Vec<TakeScore> = takes.par_iter().enumerate().map(of_take).collect();
    let most_esr = STRAY_ESR.max(STRAY_RATIO * median(scores.iter().map(|take| take.score.esr)));
    scores.iter_mut().for_each(|take| take.is_stray = take.score.esr > most_esr);
    scores
}
