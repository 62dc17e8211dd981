//! Finding the knobs that only filter what the gear has already distorted.
//!
//! Takes that differ in such knobs alone share their stages. Fitted apart, their stages would differ
//! by chance, and the spline would magnify that towards the corners of the knobs' ranges.

use std::ops::Range;

use rayon::prelude::*;

use super::Recorded;
use crate::take::Take;
use crate::{frames, transfer};

/// What a filter may leave unexplained between two takes. Those are often at a knob's two ends, and
/// a model in the middle then misses each by a quarter of this.
const MOST_UNEXPLAINED: f64 = 0.005;
/// Any knob of gear that stays clean is a filter. So two of the takes must distort this many times
/// more than they differ.
const LEAST_CONTRAST: f64 = 20.0;
const COMPARED_S: f64 = 10.0;

/// Where each take holds the same playing, if they do. A recording that starts late shifts its take.
fn common_playing(a: &Take, b: &Take) -> Option<[Range<usize>; 2]> {
    let start = a.training.start + frames(0.5);
    let own = start..a.training.end.min(start + frames(COMPARED_S));
    let playing = a.dry.get(own.clone()).filter(|playing| playing.len() >= frames(2.0))?;
    let mut starts = b.training.start..b.training.start + frames(1.0);
    let other = starts.find(|&at| b.dry.get(at..at + playing.len()) == Some(playing))?;
    Some([own, other..other + playing.len()])
}

/// What no filter explains: from one take to the other, and from the guitar to it.
fn unexplained(a: &Take, b: &Take) -> Option<[f64; 2]> {
    let [of_a, of_b] = common_playing(a, b)?;
    let wet = &b.wet[of_b];
    Some([&a.wet, &a.dry].map(|from| transfer::unexplained(&from[of_a.clone()], wet)))
}

fn differ_only_in(is_chosen: &[bool], a: &Recorded, b: &Recorded) -> bool {
    a.values.iter().zip(&b.values).zip(is_chosen).all(|((a, b), &is_chosen)| is_chosen || a == b)
}

/// Whether the takes show that turning the chosen knobs, and no others, only filters the sound.
fn only_filter(is_chosen: &[bool], takes: &[Recorded]) -> bool {
    let pairs =
        takes.iter().enumerate().flat_map(|(at, a)| takes[..at].iter().map(move |b| (a, b)));
    let pairs: Vec<_> = pairs.filter(|(a, b)| differ_only_in(is_chosen, a, b)).collect();
    let compared = pairs.par_iter().filter_map(|(a, b)| unexplained(&a.take, &b.take));
    let contrast = |[between, from_guitar]: [f64; 2]| {
        (between <= MOST_UNEXPLAINED).then_some(from_guitar / between)
    };
    let contrasts: Option<Vec<f64>> = compared.map(contrast).collect();
    contrasts.is_some_and(|all| all.iter().any(|&contrast| contrast >= LEAST_CONTRAST))
}

/// For each knob, whether it only filters.
pub fn find(takes: &[Recorded]) -> Vec<bool> {
    let count = takes[0].values.len();
    let alone = |knob| only_filter(&Vec::from_iter((0..count).map(|other| other == knob)), takes);
    let found: Vec<bool> = (0..count).map(alone).collect();
    if only_filter(&found, takes) { found } else { vec![false; count] }
}

/// For each take, the one that is fitted in its place: of those with the same playing and the same
/// stages, the nearest to the middle.
pub fn stand_ins(is_filter: &[bool], takes: &[Recorded], travels: &[Vec<f32>]) -> Vec<usize> {
    let off_centre = |at: &usize| super::distance(&travels[*at], &[0.5; 6]);
    let mut order: Vec<usize> = (0..takes.len()).collect();
    order.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    let (mut fitted, mut stand_ins) = (Vec::new(), vec![0; takes.len()]);
    for own in order {
        let is_alike = |&other: &usize| {
            let [own, other] = [&takes[own], &takes[other]];
            differ_only_in(is_filter, own, other)
                && own.take.training.len() < other.take.training.len() + frames(1.0)
                && common_playing(&own.take, &other.take).is_some()
        };
        stand_ins[own] = fitted.iter().copied().find(is_alike).unwrap_or_else(|| {
            fitted.push(own);
            own
        });
    }
    stand_ins
}

#[cfg(test)]
mod tests {
    use brasa_dsp::Processor;
    use brasa_dsp::filter::{Chain, Section};

    use super::*;
    use crate::RATE;
    use crate::testing::recording;

    /// A bass shelf, a clipper with `most_gain` at the top of its knob, and a treble shelf.
    fn takes(most_gain: f32, settings: &[[f32; 3]]) -> Vec<Recorded> {
        let dry = brasa_dsp::strings::riff(RATE)[..frames(4.0)].to_vec();
        let record = |&[bass, gain, treble]: &[f32; 3]| {
            let (mut wet, db) = (dry.clone(), |knob: f32| 2.0 * f64::from(knob - 5.0));
            Chain::new([Section::low_shelf(300.0, db(bass), RATE)]).process(&mut wet);
            wet.iter_mut().for_each(|x| *x = 0.1 * (0.1 * gain * most_gain * *x).tanh());
            Chain::new([Section::high_shelf(1500.0, db(treble), RATE)]).process(&mut wet);
            let take = Take::of_pair(&recording(dry.clone()), &recording(wet)).unwrap();
            Recorded { values: vec![bass, gain, treble], take }
        };
        settings.iter().map(record).collect()
    }

    #[test]
    fn only_a_knob_behind_the_distortion_is_a_filter_and_its_takes_follow_the_middle_one() {
        let settings =
            [[5., 5., 0.], [5., 5., 5.], [0., 5., 5.], [5., 1., 5.], [5., 5., 10.], [5., 1., 9.]];
        let driven = takes(100.0, &settings);
        assert_eq!(find(&driven), [false, false, true]);
        let travels = settings.map(|values| values.map(|value| 0.1 * value).to_vec());
        assert_eq!(stand_ins(&find(&driven), &driven, &travels), [1, 1, 2, 3, 1, 3]);
        assert_eq!(find(&takes(0.1, &settings)), [false; 3], "clean takes show nothing");
    }
}
