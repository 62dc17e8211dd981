//! Which setting to record next: the one of which the takes say least.
//!
//! The spline is a Gaussian process, and so has a variance between its anchors. It lies behind the
//! tapers, so a stretch of a knob counts as long where the sound changes fast.

use brasa_dsp::model::Knob;
use brasa_dsp::model::cascade::knobs::{KnobCascade, point_of};

/// A player can set about this many places of a dial.
const PLACES: f32 = 20.0;

/// Round values within its range.
fn settable_values(knob: &Knob) -> Vec<f32> {
    let finest = (knob.high - knob.low) / PLACES;
    let decade = 10f32.powf(finest.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
    let step = steps.into_iter().find(|&step| step >= 0.99 * finest).unwrap_or(10.0 * decade);
    let counts = (knob.low / step).ceil() as i64..=(knob.high / step).floor() as i64;
    // Through text, so that three tenths are written as 0.3.
    let values = counts.filter_map(|count| format!("{:.5e}", count as f32 * step).parse().ok());
    values.chain([knob.low, knob.high]).filter(|&value| knob.travel_of(value).is_some()).collect()
}

/// A value for each knob. From each take, it moves one knob after another to where the variance is greatest.
pub fn least_known(model: &KnobCascade) -> Vec<f32> {
    let spline = model.spline();
    let variance = |values: &Vec<f32>| {
        let knobs = model.knobs.iter().zip(values);
        let travels: Vec<f32> =
            knobs.map(|(knob, &value)| knob.travel_of(value).unwrap_or(1.0)).collect();
        spline.variance(&point_of(&model.tapers, &travels))
    };
    let most_uncertain = |settings: Vec<Vec<f32>>| {
        let judged = settings.into_iter().map(|setting| (variance(&setting), setting));
        judged.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default()
    };
    let climb = |travels: &[f32]| {
        let knobs = model.knobs.iter().zip(travels);
        let mut setting: Vec<f32> = knobs.map(|(knob, &travel)| knob.value_at(travel)).collect();
        for (index, knob) in model.knobs.iter().enumerate() {
            let turned = |value| [&setting[..index], &[value], &setting[index + 1..]].concat();
            setting = most_uncertain(settable_values(knob).into_iter().map(turned).collect());
        }
        setting
    };
    most_uncertain(model.anchors.iter().map(|anchor| climb(&anchor.travels)).collect())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::cascade::knobs::{Taper, example};

    use super::*;

    #[test]
    fn it_is_in_the_widest_gap_by_sound_or_in_a_corner_that_was_never_heard() {
        // Its takes are at 0, 10 and 5.
        let mut model = example(1);
        model.anchors[2].travels = vec![0.2];
        assert!((least_known(&model)[0] - 6.0).abs() <= 0.5);
        model.tapers = vec![Taper(vec![[0.0; 2], [0.1, 0.4], [0.2, 0.8], [1.0; 2]])];
        assert_eq!(least_known(&model), [1.0]);
        // Its takes move one knob at a time.
        assert!(least_known(&example(2)).iter().all(|value| [0.0, 10.0].contains(value)));
    }
}
