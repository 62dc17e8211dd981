use brasa_dsp::measure::{aligned_error_ratio, sine};
use brasa_dsp::strings::riff;
use brasa_dsp::{Random, resample};

use super::*;
use crate::signal::{sync_mark, version_mark};
use crate::testing::{recorded, recording, speaker};

fn fuzz_through_speaker(dry: &[f32]) -> Vec<f32> {
    speaker(&dry.iter().map(|x| 0.3 * (300.0 * x + 0.5).tanh()).collect::<Vec<_>>())
}

fn of_samples(samples: Vec<f32>) -> Result<Take, Refusal> {
    Take::of_signal(&recording(samples))
}

#[test]
fn a_rough_take_of_a_fuzz_lines_up_with_a_clean_one() {
    let clean = recorded(fuzz_through_speaker);
    let knock = Random::new(1).noise(400);
    let late = [knock, vec![0.0; 100_000], clean.clone()].concat();
    let step = RATE / 44_100.0 / 1.000_2;
    let rough = resample::read(&late, 0.0, step, (late.len() as f64 / step) as usize);
    let (hiss, hum) = (Random::new(2).noise(rough.len()), sine(50.0, 3e-4, rough.len(), 44_100.0));
    let rough =
        rough.iter().zip(&hiss).zip(&hum).map(|((x, hiss), hum)| 0.01 - x + 1e-4 * hiss + hum);
    let channels = vec![hum.iter().map(|x| 0.2 + 100.0 * x).collect(), rough.collect()];

    let (clean, rough) =
        (of_samples(clean).unwrap(), Take::of_signal(&Recording::new(channels, 44_100.0)).unwrap());
    assert!(
        (rough.drift_ppm - 200.0).abs() < 0.05 && clean.drift_ppm == 0.0,
        "{}",
        rough.drift_ppm
    );
    assert!((rough.delay_s - clean.delay_s - 100_400.0 / RATE).abs() < 1e-3);
    assert_eq!((&clean.warnings[..], &rough.warnings[..]), (&[][..], &[][..]));
    let inverted: Vec<f32> = rough.wet.iter().map(|x| -x).collect();
    assert!(aligned_error_ratio(&clean.wet, &inverted) < 1e-3);
}

#[test]
fn ruined_takes_are_refused_for_the_right_reason() {
    let take = recorded(speaker);
    let refusal = |samples: Vec<f32>| of_samples(samples).unwrap_err();
    assert_eq!(refusal(vec![0.01; take.len()]), Refusal::Silent);
    assert_eq!(refusal(riff(RATE).repeat(7)), Refusal::NotTheSignal);
    for cut in [&take[..1_900_000], &take[50_000..], &take[200_000..210_000]] {
        assert!(matches!(refusal(cut.to_vec()), Refusal::TooShort(_)));
    }
    for lost in [16, 4096] {
        let with_gap = [&take[..1_500_000], &take[1_500_000 + lost..]].concat();
        assert!(matches!(refusal(with_gap), Refusal::Dropout(_)), "{lost}");
    }
    let newer = [vec![0.0; 999], sync_mark(), version_mark(3), vec![0.0; 999]].concat();
    assert_eq!(refusal(speaker(&newer)), Refusal::NewerSignal(3));
}

#[test]
fn a_false_start_is_passed_over() {
    let take = recorded(speaker);
    let found = of_samples([&take[..300_000], &take].concat()).unwrap();
    assert!((found.delay_s - 301_237.0 / RATE).abs() < 1e-3);
}

#[test]
fn flawed_takes_get_the_right_warning() {
    let take = recorded(speaker);
    let warnings = |flaw: &dyn Fn(usize) -> f32| {
        of_samples((0..take.len() - 500).map(flaw).collect()).unwrap().warnings
    };
    let (noise, wobble) = (Random::new(1).noise(take.len()), sine(4.0, 0.3, take.len(), RATE));
    assert!(matches!(warnings(&|at| (9.0 * take[at]).clamp(-1.0, 1.0))[..], [Warning::Clipped(_)]));
    assert!(matches!(warnings(&|at| take[at] + 0.01 * noise[at])[..], [Warning::Noisy(_)]));
    assert_eq!(warnings(&|at| take[at] * (1.0 + wobble[at])), [Warning::ChangesOverTime]);
    let chorus = |at: usize| take[at] + 0.6 * take[at + (200.0 + 300.0 * wobble[at]) as usize];
    assert_eq!(warnings(&chorus), [Warning::ChangesOverTime]);
}

#[test]
fn a_pair_is_aligned_across_offset_and_drift_or_refused() {
    let dry = test_signal().samples[test_signal().marks[1]..test_signal().training.end].to_vec();
    let wet = speaker(&dry.iter().map(|x| (5.0 * x).tanh()).collect::<Vec<_>>());
    let drifting = resample::read(&wet, -7000.0, 1.0 / 1.000_1, wet.len() + 9000);
    let take = Take::of_pair(&recording(dry.clone()), &recording(drifting)).unwrap();
    assert!((take.drift_ppm - 100.0).abs() < 1.0, "{}", take.drift_ppm);
    assert!((take.delay_s * RATE - 7000.0).abs() < 10.0);
    let late = Take::of_pair(&recording(dry.clone()), &recording(wet[30_000..].to_vec())).unwrap();
    assert!(late.drift_ppm == 0.0 && aligned_error_ratio(&wet[30_000..], &late.wet) < 1e-4);
    assert_eq!(
        Take::of_pair(&recording(dry), &recording(riff(RATE))).unwrap_err(),
        Refusal::NotTheDry
    );
}

#[test]
fn the_gear_is_chosen_over_a_louder_direct_signal_unless_a_channel_is_named() {
    let (direct, gear) = (recorded(<[f32]>::to_vec), recorded(speaker));
    let take = |channels: [&Vec<f32>; 2], named| {
        Take::of_channels(channels.map(Vec::clone).into(), RATE, None, named)
    };
    for (channels, wanted) in [([&direct, &gear], 2), ([&gear, &direct], 1)] {
        let found = take(channels, None).unwrap();
        assert_eq!((found.channel, found.warnings), (Some(wanted), vec![]));
    }
    assert_eq!(take([&direct, &gear], Some(1)).unwrap().warnings, [Warning::OnlyACable]);
    let refusal = take([&direct, &gear], Some(3)).unwrap_err();
    assert_eq!(refusal, Refusal::NoSuchChannel { wanted: 3, count: 2 });
    // A ruined take of the gear must not make way for the direct signal.
    let ruined = [&gear[..1_500_000], &gear[1_500_400..], &[0.0; 400]].concat();
    assert!(matches!(take([&direct, &ruined], None), Err(Refusal::Dropout(_))));
}

#[test]
fn a_take_is_aligned_to_bleed_that_comes_before_the_speaker() {
    for (early_frames, bleed) in [(240, 0.003), (700, 0.05)] {
        let take = of_samples(recorded(|dry| {
            let late = [vec![0.0; early_frames], speaker(dry)].concat();
            dry.iter().zip(late).map(|(x, y)| bleed * x + y).collect()
        }));
        let delay_frames = take.unwrap().delay_s * RATE;
        assert!((delay_frames - 1237.0).abs() < 2.0, "{early_frames}: {delay_frames}");
    }
}

#[test]
fn gaps_and_jumps_in_playing_are_named() {
    let dry = test_signal().samples[test_signal().training.clone()].to_vec();
    let mut wet = speaker(&dry);
    let pair = |wet: Vec<f32>| Take::of_pair(&recording(dry.clone()), &recording(wet));
    let jump = pair([&wet[..frames(12.0)], &wet[frames(12.0) + 480..]].concat());
    assert!(matches!(jump, Err(Refusal::Dropout(ms)) if (ms - 10.0).abs() < 0.2));
    let peak = brasa_dsp::measure::peak(&wet);
    let loudest = wet.iter().position(|y| y.abs() == peak).unwrap();
    wet[loudest..][..960].fill(0.0);
    let [Warning::Gap { at_s, length_ms }] = pair(wet).unwrap().warnings[..] else { panic!() };
    assert!((at_s - loudest as f64 / RATE).abs() < 1e-3 && (length_ms - 20.0).abs() < 0.1);
}
