//! Finding the input levels under which a model does not choke (get quieter as it is driven
//! harder), wherever its knobs stand.

use brasa_dsp::model::cascade::Cascade;
use brasa_dsp::model::cascade::knobs::{KnobCascade, point_of};
use brasa_dsp::model::{MOST_KNOBS, Travels};
use rayon::prelude::*;

use crate::cascade::ceilings::{LevelsDb, limited};

/// A setting that never chokes gets this, so that it does not lift its neighbours' ceilings far.
const HIGHEST_DB: f64 = 6.0;
/// An anchor that counts this much at a setting is lowered for it.
const LEAST_WEIGHT: f64 = 0.15;

pub fn travels_of(travels: &[f32]) -> Travels {
    std::array::from_fn(|knob| travels.get(knob).copied().unwrap_or(0.5))
}

/// The corners of the knobs' ranges, and the middle between each anchor and its two nearest.
fn places_between(model: &KnobCascade) -> Vec<Travels> {
    let corner =
        |bits: usize| std::array::from_fn::<_, MOST_KNOBS, _>(|knob| (bits >> knob & 1) as f32);
    let mut places: Vec<Travels> = (0..1 << model.knobs.len()).map(corner).collect();
    let anchors: Vec<Travels> =
        model.anchors.iter().map(|anchor| travels_of(&anchor.travels)).collect();
    for anchor in &anchors {
        let mut others = anchors.clone();
        others.sort_by(|a, b| super::distance(a, anchor).total_cmp(&super::distance(b, anchor)));
        for other in others.iter().skip(1).take(2) {
            let middle = std::array::from_fn(|knob| 0.5 * (anchor[knob] + other[knob]));
            places.extend(Some(middle).filter(|middle| !places.contains(middle)));
        }
    }
    places
}

pub fn measure(model: &mut KnobCascade, known_db: LevelsDb) {
    let anchors = model.anchors.iter().map(|anchor| travels_of(&anchor.travels));
    let places: Vec<Travels> = anchors.chain(places_between(model)).collect();
    let ceilings_db = |travels: &Travels| {
        let cascade = Cascade {
            stages: model.stages_at(travels),
            taps: model.taps.clone(),
            rate: model.rate,
        };
        limited(cascade, known_db).ceilings_db.map(|db| db.min(HIGHEST_DB))
    };
    let (measured, spline): (Vec<[f64; 2]>, _) =
        (places.par_iter().map(ceilings_db).collect(), model.spline());
    model.anchors.iter_mut().zip(&measured).for_each(|(anchor, &own)| anchor.ceilings_db = own);
    // Lowering one anchor can raise the spline elsewhere, so it goes round twice.
    for (travels, allowed_db) in places.iter().zip(&measured).cycle().take(2 * places.len()) {
        let weights = spline.weights(&point_of(&model.tapers, travels));
        for (band, allowed_db) in allowed_db.iter().enumerate() {
            let blended_db: f64 = model
                .anchors
                .iter()
                .zip(weights)
                .map(|(anchor, weight)| weight * anchor.ceilings_db[band])
                .sum();
            let near_weight: f64 = weights.iter().filter(|&&weight| weight > LEAST_WEIGHT).sum();
            for (anchor, _) in
                model.anchors.iter_mut().zip(weights).filter(|(_, weight)| *weight > LEAST_WEIGHT)
            {
                anchor.ceilings_db[band] -= (blended_db - allowed_db).max(0.0) / near_weight;
            }
        }
    }
}
