use super::*;
use crate::filter::{Chain, Section};
use crate::measure::{error_ratio, gain_to_db, sine};
use crate::model::Model;
use crate::model::cascade::Cascade;
use crate::{Processor, Random, spectrum, strings};

#[test]
fn between_its_anchors_it_is_the_plain_cascade_behind_a_gain_and_before_two_shelves() {
    let (model, riff) = (example(3), &strings::riff(48e3)[..30_000]);
    let mut stages = model.anchors[0].stages.clone();
    stages[0] = stages[0].driven_by(10f64.powf(-8.0 / 20.0));
    let mut wanted =
        Model::Cascade(Cascade { stages, taps: model.taps.clone(), rate: 48e3 }).play(riff, 48e3);
    Chain::new([Section::high_shelf(300.0, 3.6, 48e3), Section::high_shelf(600.0, -4.8, 48e3)])
        .process(&mut wanted);
    let got = Model::Knobs(model.into()).set_to(&[0.3, 0.8, 0.1, 0.0, 0.0, 0.0]).play(riff, 48e3);
    // The shelves have complex poles, which the real ones of the tone filter only approach.
    assert!(error_ratio(&wanted, &got) < 1e-3, "{}", error_ratio(&wanted, &got));
}

#[test]
fn a_turning_knob_leaves_no_zipper_noise_and_ends_where_it_was_sent() {
    let (model, tone) = (example(2), sine(1125.0, 1e-3, 24_000, 48e3));
    let (mut player, mut played) = (Player::new(&model, 48e3), tone.clone());
    player.process(&mut played[..8192]);
    player.turn_knobs(&[1.0; 6]);
    played[8192..].chunks_mut(37).for_each(|block| player.process(block));
    let wanted = Model::Knobs(model.into()).set_to(&[1.0; 6]).play(&tone, 48e3);
    assert!(error_ratio(&wanted[20_000..], &played[20_000..]) < 1e-6);

    // Steps every 64 frames would put a line 750 Hz from the tone, between its harmonics.
    let hann_squared = |at: usize| (std::f32::consts::PI * at as f32 / 1536.0).sin().powi(4);
    let moving: Vec<f32> = (0..1536).map(|at| hann_squared(at) * played[8400 + at]).collect();
    let bins = spectrum::forward(&moving, 1536);
    let db = gain_to_db(bins[36 + 24].norm() / bins[36].norm());
    assert!(db < -70.0, "{db}");
}

#[test]
fn the_spline_passes_through_its_points_and_follows_a_smooth_function() {
    let mut random = Random::new(1);
    let mut point = || [random.unit(), random.unit(), 0.5, 0.5, 0.5, 0.5];
    let function = |point: &Point| (2.0 * point[0]).sin() + point[0] * point[1];
    let points: Vec<Point> = (0..25).map(|_| point()).collect();
    let spline = Spline::new(points.clone());
    let error = |at: &Point| {
        let terms = spline.weights(at).into_iter().zip(&points);
        (terms.map(|(weight, point)| weight * function(point)).sum::<f64>() - function(at)).abs()
    };
    assert!(points.iter().all(|point| error(point) < 1e-4));
    assert!((0..100).all(|_| error(&point()) < 0.05));
}

#[test]
fn a_taper_never_turns_back() {
    let taper = Taper(vec![[0.0, 0.0], [0.1, 0.8], [0.5, 0.82], [1.0, 1.0]]);
    let effects: Vec<f64> = (0..=100).map(|step| taper.at(f64::from(step) / 100.0)).collect();
    assert!(
        effects.is_sorted()
            && (effects[10] - 0.8).abs() < 1e-12
            && (effects[100] - 1.0).abs() < 1e-12
    );
    assert_eq!(Taper::straight().at(0.3), 0.3);
}
