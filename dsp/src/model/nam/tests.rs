use super::examples::*;
use super::*;
use crate::measure::{error_ratio, sine};

use crate::simd::InstructionSet;
use crate::{Random, resample};

/// Without its mean, which would hide an error in what varies.
pub fn varying(samples: &[f32], mean_of: &[f32]) -> Vec<f32> {
    let mean = mean_of.iter().sum::<f32>() / mean_of.len() as f32;
    samples.iter().map(|sample| sample - mean).collect()
}

fn oracle(json: &str, input: &[f32]) -> Vec<f32> {
    let mut samples = [&[0.0; 24_000], input].concat();
    nam_rs::Model::from_nam(&NamModel::from_json_str(json).unwrap())
        .unwrap()
        .process_buffer(&mut samples);
    samples.split_off(24_000)
}

#[test]
fn every_shape_equals_nam_rs_from_its_first_sample() {
    let input = Random::new(1).noise(7000);
    let small = |layer| wavenet(10, [&[1, 64], &[5, 129]], layer);
    let tuned = [
        standard(),
        light(12),
        light(4),
        a2(8),
        a2(3),
        lstm(1, 16),
        lstm(2, 8),
        lstm(3, 19),
        small(r#""activation":"ReLU","gated":false"#),
    ];
    let rare = [
        small(r#""activation":"Tanh","gated":true"#),
        small(r#""activation":"Sigmoid","gated":false"#),
        small(r#""activation":{"type":"LeakyReLU","negative_slope":1.5}"#),
        small(r#""activation":"Tanh","layer1x1":{"active":false,"groups":1}"#),
        every_feature("none", "null"),
        every_feature("gated", &lstm(1, 3)),
        every_feature("blended", &slimmable(&lstm(1, 3), &small(TANH))),
    ];
    for (index, json) in tuned.iter().chain(&rare).enumerate() {
        let (model, wanted) = (model(json), oracle(json, &input));
        assert_eq!(model.network().unwrap().is_tuned(1.0), index < tuned.len());
        for set in InstructionSet::available() {
            let (mut player, mut got) = (set.force(|| model.player(48e3)), input.clone());
            got.chunks_mut(149).for_each(|block| player.process(block));
            let error = error_ratio(&varying(&wanted, &wanted), &varying(&got, &wanted));
            assert!(error < 1e-8, "shape {index}, {}: {error}", set.name);
        }
    }
}

#[test]
fn oversampled_every_kind_equals_copies_in_nam_rs_that_take_turns() {
    let input = Random::new(1).noise(9000);
    let shapes = [light(4), a2(8), lstm(2, 8), every_feature("gated", &lstm(1, 3))];
    for (json, factor) in shapes.iter().flat_map(|json| [(json, 2), (json, 4)]) {
        let mut got = input.clone();
        let mut engine = Network::parse(json).unwrap().engine(1.0, factor);
        got.chunks_mut(149).for_each(|block| engine.process(block));
        for turn in 0..factor {
            let [input, got] = [&input, &got]
                .map(|all| all.iter().skip(turn).step_by(factor).copied().collect::<Vec<_>>());
            let wanted = oracle(json, &input);
            let error = error_ratio(&varying(&wanted, &wanted), &varying(&got, &wanted));
            assert!(error < 1e-8, "copy {turn} of {factor}: {error} for {json:.200}");
        }
    }
}

#[test]
fn an_a2_full_sounds_the_same_in_blocks_of_any_size_and_after_a_reset_or_a_handover() {
    let (json, input) = (a2(8), Random::new(1).noise(20_000));
    let sets = InstructionSet::available();
    for (set, factor) in sets.iter().flat_map(|set| [1, 2, 4].map(|factor| (set, factor))) {
        let build = || Network::parse(&json).unwrap().engine(1.0, factor);
        let mut wanted = input.clone();
        sets[sets.len() - 1].force(build).process(&mut wanted);

        let (mut playing, mut spare) = (set.force(build), set.force(build));
        let mut random = Random::new(2);
        playing.process(&mut input[..777].to_vec());
        playing.reset();
        let mut got = input.clone();
        let mut rest = &mut got[..];
        while let Some(block) = rest.split_off_mut(..rest.len().min(1 + random.below(150)))
            && !block.is_empty()
        {
            playing.process(block);
            spare.copy_player_state(&*playing);
            std::mem::swap(&mut playing, &mut spare);
        }
        let error = error_ratio(&varying(&wanted, &wanted), &varying(&got, &wanted));
        assert!(error < 1e-8, "{} at {factor}: {error}", set.name);
    }
}

#[test]
fn quality_picks_the_size() {
    let container = model(&slimmable(&lstm(1, 3), &light(4)));
    let picked = [0.0, 0.49, 0.5, 1.0]
        .map(|quality| container.network().unwrap().at_quality(quality).architecture.as_str());
    assert_eq!(picked, ["LSTM", "LSTM", "WaveNet", "WaveNet"]);
}

#[test]
fn other_rates_sound_the_same_within_ten_frames_and_report_no_latency() {
    let model = model(&light(4));
    let chord = [sine(440.0, 0.3, 20_000, 48e3), sine(1234.0, 0.1, 20_000, 48e3)];
    let mut input: Vec<f32> = chord[0].iter().zip(&chord[1]).map(|(a, b)| a + b).collect();
    crate::ramp::fade_in(&mut input, 1000);
    let wanted = model.play(&input, 48e3);
    for rate in [22_050.0, 44_100.0, 88_200.0, 96_000.0, 192_000.0] {
        assert_eq!(model.player(rate).latency_frames(), 0);
        let got =
            resample::signal(&model.play(&resample::signal(&input, 48e3, rate), rate), rate, 48e3);
        let [wanted, got] = [&wanted, &got].map(|played| varying(&played[200..19_500], &wanted));
        let lag_frames = crate::spectrum::best_match(&got, &wanted, 30).lag_frames;
        assert!(
            (0.0..10.0).contains(&(lag_frames * rate.min(48e3) / 48e3)),
            "{rate}: {lag_frames}"
        );
        let got = resample::read(&got, lag_frames, 1.0, 19_000);
        let error = error_ratio(&wanted[100..19_000], &got[100..]);
        assert!(error < 1e-5, "{rate}: {error}");
    }
}
