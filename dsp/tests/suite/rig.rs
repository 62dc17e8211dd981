//! The rig: its controls, its channels, and changing to another.

use std::sync::Arc;

use brasa_dsp::cabinet::{ImpulseResponse, Synthetic};
use brasa_dsp::measure::{error_ratio, loudness_db, peak, sine};
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Harmonics, Loaded, Model};
use brasa_dsp::rig::{Gear, Handover, Layout, Replacement, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Random, spectrum};

use crate::{RATE, guitar, random_blocks, real_time};

fn with_cabinets(responses: impl IntoIterator<Item = ImpulseResponse>) -> Gear {
    let mut gear = Gear::default();
    gear.cabinets
        .iter_mut()
        .zip(responses)
        .for_each(|(slot, response)| *slot = Some(Arc::new(response)));
    gear
}

fn full_gear() -> Gear {
    let mut gear =
        with_cabinets([Synthetic::Open1x12, Synthetic::Closed4x12].map(Synthetic::response));
    gear.body = Some(Arc::new(brasa_dsp::body::Body::published()[0].1.clone()));
    let wire = Harmonics { rate: RATE, amplitude: 20.0, kernels: vec![vec![1.0]] };
    gear.models.fill(Some(Arc::new(Loaded::new(Model::Volterra(wire)))));
    gear.amp_b = gear.models[1].clone();
    gear.reverb = Some(Arc::new(Synthetic::Open2x12.response()));
    gear
}

fn all_on() -> Settings {
    Control::STAGES.iter().fold(Settings::default(), |settings, &stage| settings.with(stage, 1.0))
}

/// Without the stages that ring on, and that mix the channels.
fn all_but_effects() -> Settings {
    all_on().with(Control::Echo, 0.0).with(Control::Reverb, 0.0)
}

fn extremes() -> impl Iterator<Item = (Control, f32, f32)> {
    // The slots are empty here. The effects' own suite turns their knobs.
    Control::ALL[..Control::Slot1 as usize].iter().flat_map(|&control| {
        let (low, high) = control.spec().range.bounds();
        [(control, low, high), (control, high, low)]
    })
}

/// The largest third difference against the peak. It is tiny for a low sine, and about 1 for a step.
pub fn roughness(samples: &[f32]) -> f32 {
    let third = samples.windows(4).map(|x| (x[3] - x[0] + 3.0 * (x[1] - x[2])).abs());
    third.fold(0.0, f32::max) / peak(samples)
}

#[test]
fn with_every_stage_off_or_bypassed_samples_pass_unchanged() {
    let input = guitar(5000);
    for settings in [Settings::all_off(), all_on().with(Control::Bypass, 1.0)] {
        assert!(Rig::new(&full_gear(), &settings, Layout::Stereo, RATE).play(&input, 0) == input);
    }
}

#[test]
fn no_control_clicks_or_allocates_from_one_extreme_to_the_other() {
    let gear = full_gear();
    for (control, from, to) in extremes() {
        let settings = all_on().with(Control::GateThreshold, -90.0).with(Control::EchoTime, 100.0);
        let settings = settings.with(Control::AmpRouting, f32::from(control == Control::AmpWidth));
        let mut rig = Rig::new(&gear, &settings.with(control, from), Layout::Stereo, RATE);
        let (mut left, mut right) =
            (sine(110.0, 0.003, 24_000, RATE), sine(147.0, 0.003, 24_000, RATE));
        [&mut left, &mut right].into_iter().for_each(|note| brasa_dsp::ramp::fade_in(note, 2000));
        real_time(|| {
            rig.process(&mut left[..12_100], &mut right[..12_100]);
            rig.adjust(&settings.with(control, to));
            rig.process(&mut left[12_100..], &mut right[12_100..]);
        });
        let worst = roughness(&left[8000..]).max(roughness(&right[8000..]));
        assert!(worst < 3e-3, "{control:?} to {to}: {worst}");
    }
}

#[test]
fn random_extremes_of_all_controls_overflow_no_stage() {
    let mut random = Random::new(1);
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let mut rig = Rig::new(&full_gear(), &all_on(), Layout::Stereo, rate);
        for _ in 0..200 {
            let mut settings = all_on();
            extremes()
                .for_each(|(id, to, _)| settings.set(id, [to, settings[id]][random.below(2)]));
            let frames = 1 + random.below(2000);
            let (mut left, mut right) = (random.noise(frames), random.noise(frames));
            real_time(|| {
                rig.adjust(&settings);
                rig.process(&mut left, &mut right);
            });
        }
        assert_eq!(rig.faults().overflows, 0, "{rate} Hz");
    }
}

#[test]
fn faults_are_counted_and_never_reach_the_output() {
    let faults_with = |gain: f32| {
        let wire = Harmonics { rate: RATE, amplitude: 20.0, kernels: vec![vec![gain]] };
        let mut gear = Gear::default();
        gear.models[1] = Some(Arc::new(Loaded::new(Model::Volterra(wire))));
        let settings = Settings::all_off().with(Control::Amp, 1.0);
        let mut rig = Rig::new(&gear, &settings, Layout::Mono, RATE);
        assert!(
            rig.play(&sine(110.0, 19.0, 1280, RATE), 0).iter().all(|sample| sample.abs() <= 4.0)
        );
        (rig.faults().overflows, rig.faults().clamped)
    };
    assert_eq!([1e-9, 1.0, f32::NAN].map(faults_with), [(0, 0), (0, 10), (10, 0)]);
}

#[test]
fn input_that_is_not_finite_counts_as_silence() {
    let play = |input: &[f32]| Rig::new(&full_gear(), &all_on(), Layout::Mono, RATE).play(input, 0);
    let (mut clean, mut broken) = (guitar(9000), guitar(9000));
    clean[1000..1002].fill(0.0);
    broken[1000..1002].copy_from_slice(&[f32::NAN, f32::INFINITY]);
    assert!(play(&broken) == play(&clean));
}

#[test]
fn stereo_equals_two_mono_rigs_as_the_channels_part_and_meet() {
    let mut left = guitar(300_000);
    let mut right = left.clone();
    right[20_000..30_000].reverse();
    right[280_000..].fill(0.01);
    let mono =
        |input| Rig::new(&full_gear(), &all_but_effects(), Layout::Mono, RATE).play(input, 0);
    let wanted = [mono(&left), mono(&right)];
    let mut rig = Rig::new(&full_gear(), &all_but_effects(), Layout::Stereo, RATE);
    for block in random_blocks(left.len(), 2) {
        real_time(|| rig.process(&mut left[block.clone()], &mut right[block]));
    }
    assert!(error_ratio(&wanted[0], &left) < 1e-8 && error_ratio(&wanted[1], &right) < 1e-8);
}

#[test]
fn a_stereo_and_a_mono_response_blend_by_the_formula() {
    let mut random = Random::new(3);
    let [a_left, a_right, b, input] = [900, 900, 300, 4000].map(|frames| random.noise(frames));
    let stereo = ImpulseResponse { rate: RATE, channels: vec![a_left.clone(), a_right.clone()] };
    let mut gear = with_cabinets([stereo, ImpulseResponse::mono(b.clone(), RATE)]);
    gear.raw = true;
    let changes = [
        (Control::Cabinet, 1.0),
        (Control::Blend, 0.25),
        (Control::Invert, 1.0),
        (Control::Delay, 0.5),
    ];
    let settings = changes.iter().fold(Settings::all_off(), |all, &(id, to)| all.with(id, to));
    let (mut left, mut right) = (input.clone(), vec![9.0; input.len()]);
    Rig::new(&gear, &settings, gear.layout_for(1), RATE).process(&mut left, &mut right);
    for (a, got) in [(a_left, left), (a_right, right)] {
        let mut taps: Vec<f32> = a.iter().map(|tap| 0.75 * tap).collect();
        taps[24..].iter_mut().zip(&b).for_each(|(sum, tap)| *sum -= 0.25 * tap);
        assert!(error_ratio(&spectrum::convolve(&input, &taps), &got) < 1e-10);
    }
}

#[test]
fn cabinets_are_equally_loud_whatever_their_gain() {
    let input = guitar(200_000);
    let levels = Synthetic::ALL.map(|cabinet| {
        let mut response = cabinet.response();
        response.scale(0.1f64.powi(cabinet as i32));
        let mut rig =
            Rig::new(&with_cabinets([response]), &Settings::default(), Layout::Mono, RATE);
        loudness_db(&rig.play(&input, 0), RATE)
    });
    assert!(levels.iter().all(|level| (level - levels[0]).abs() < 1.5), "{levels:?}");
}

#[test]
fn a_change_of_rig_is_smooth_and_hands_the_old_one_back() {
    let rig = |gear: &Gear| Box::new(Rig::new(gear, &all_but_effects(), Layout::Mono, RATE));
    let other = with_cabinets([Synthetic::Open2x12.response()]);
    let (mut handover, next) = (Handover::new(rig(&full_gear())), rig(&other));
    let mut samples = sine(110.0, 0.003, 48_000, RATE);
    let wanted = rig(&other).play(&samples, 0);
    let retired = real_time(|| {
        handover.process(&mut samples[..12_100], &mut []);
        handover.change_to(next);
        assert!(handover.take_retired().is_none());
        handover.process(&mut samples[12_100..], &mut []);
        handover.take_retired()
    });
    assert!(retired.is_some() && handover.is_ready());
    assert!(roughness(&samples[8000..]) < 3e-3);
    assert!(error_ratio(&wanted[30_000..], &samples[30_000..]) < 1e-4);
}

#[test]
fn a_new_amp_leaves_the_cabinet_ringing() {
    let noise = Random::new(1).noise(40_000);
    let old = with_cabinets([ImpulseResponse::mono(noise, RATE)]);
    let new = {
        let mut gear = old.clone();
        gear.models = full_gear().models;
        gear
    };
    let mut amp = Replacement::between([&old, &new], &[], &all_but_effects(), Layout::Mono, RATE);
    let [mut swapped, mut left_alone] =
        [(); 2].map(|()| Rig::new(&old, &all_but_effects(), Layout::Mono, RATE));
    for rig in [&mut swapped, &mut left_alone] {
        rig.play(&guitar(2000), 15_000);
    }
    real_time(|| swapped.swap(&mut amp, &all_but_effects()));
    let ringing = left_alone.play(&[0.0; 9000], 0);
    assert!(peak(&ringing) > 0.01 && error_ratio(&ringing, &swapped.play(&[0.0; 9000], 0)) < 1e-6);
    assert!(amp.is_empty() && swapped.take_silent_sections().is_some());
}

#[test]
fn a_swap_of_any_sections_is_smooth_and_ends_as_a_rig_built_so() {
    let changes: [fn(&mut Gear); 4] = [
        |gear| gear.body = None,
        |gear| gear.models[0] = None,
        |gear| gear.models[1] = None,
        |gear| gear.cabinets[1] = None,
    ];
    let old = full_gear();
    for chosen in 1..16 {
        let (mut new, mut replacement) = (old.clone(), Replacement::default());
        for (_, change) in changes.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1) {
            let (before, mut earlier) = (new.clone(), replacement);
            change(&mut new);
            replacement =
                Replacement::between([&before, &new], &[], &all_but_effects(), Layout::Mono, RATE);
            real_time(|| replacement.absorb(&mut earlier));
        }
        let mut rig = Rig::new(&old, &all_but_effects(), Layout::Mono, RATE);
        let mut samples = sine(110.0, 0.003, 48_000, RATE);
        let wanted = Rig::new(&new, &all_but_effects(), Layout::Mono, RATE).play(&samples, 0);
        real_time(|| {
            rig.process(&mut samples[..12_100], &mut []);
            rig.swap(&mut replacement, &all_but_effects());
            rig.process(&mut samples[12_100..], &mut []);
        });
        assert!(roughness(&samples[8000..]) < 3e-3, "{chosen:04b}");
        assert!(error_ratio(&wanted[30_000..], &samples[30_000..]) < 1e-4, "{chosen:04b}");
    }
}

#[test]
fn the_trim_drives_the_rig_and_the_master_and_the_mute_do_not() {
    let play = |changes: &[(Control, f32)], input_gain: f32| {
        let settings = changes.iter().fold(all_on(), |all, &(id, to)| all.with(id, to));
        let input: Vec<f32> = guitar(9000).iter().map(|sample| input_gain * sample).collect();
        Rig::new(&full_gear(), &settings, Layout::Mono, RATE).play(&input, 0)
    };
    let wanted: Vec<f32> = play(&[], 0.1).iter().map(|sample| 0.01 * sample).collect();
    let got = play(&[(Control::InputTrim, -20.0), (Control::MasterVolume, -40.0)], 1.0);
    assert!(error_ratio(&wanted, &got) < 1e-9);
    assert_eq!(peak(&play(&[(Control::Mute, 1.0), (Control::Bypass, 1.0)], 1.0)), 0.0);
}

#[test]
fn gains_that_jump_against_each_other_never_meet() {
    let gains = [Control::InputGain, Control::OutputGain];
    let settings = |db: f32| Settings::all_off().with(gains[0], db).with(gains[1], -db);
    let (gear, mut samples) = (Gear::default(), sine(110.0, 0.01, 9000, RATE));
    let mut rig = Rig::new(&gear, &settings(-18.0), Layout::Mono, RATE);
    let mut jump = Replacement::between([&gear; 2], &gains, &settings(18.0), Layout::Mono, RATE);
    rig.swap(&mut jump, &settings(18.0));
    rig.process(&mut samples, &mut []);
    assert!(error_ratio(&sine(110.0, 0.01, 9000, RATE), &samples) < 1e-10);
}

fn with_amp(json: &str) -> Gear {
    let mut gear = Gear::default();
    gear.models[1] = Some(Arc::new(Loaded::new(examples::model(json))));
    gear
}

#[test]
fn a_rare_network_keeps_its_channels_apart_without_allocating() {
    let gear =
        with_amp(&examples::wavenet(4, [&[1, 9], &[3]], r#""activation":"Tanh","gated":true"#));
    let (mut left, mut right) = (guitar(9000), guitar(9000));
    right[5000..].reverse();
    let wanted = Rig::new(&gear, &all_but_effects(), Layout::Mono, RATE).play(&right, 0);
    let mut rig = Rig::new(&gear, &all_but_effects(), Layout::Stereo, RATE);
    real_time(|| rig.process(&mut left, &mut right));
    assert!(error_ratio(&wanted, &right) < 1e-9);
}

#[test]
fn a_resampled_network_adds_no_latency() {
    let (gear, input) = (with_amp(&examples::lstm(1, 4)), guitar(2000));
    for settings in [Settings::all_off(), all_but_effects().with(Control::Bypass, 1.0)] {
        let mut rig = Rig::new(&gear, &settings, Layout::Mono, 44_100.0);
        assert!(rig.latency_frames() == 0 && rig.play(&input, 0) == input);
    }
}

#[test]
fn calibration_drives_a_network_by_the_difference_in_dbu() {
    let json = examples::lstm(1, 4).replacen('{', r#"{"metadata":{"input_level_dbu":18.0},"#, 1);
    let (mut gear, input) = (with_amp(&json), guitar(5000));
    let wanted =
        Rig::new(&gear, &all_but_effects().with(Control::AmpDrive, -6.0), Layout::Mono, RATE)
            .play(&input, 0);
    gear.nam.interface_dbu = Some(12.0);
    assert!(Rig::new(&gear, &all_but_effects(), Layout::Mono, RATE).play(&input, 0) == wanted);
}

#[test]
fn a_calibrated_pedal_drives_the_amp_at_its_own_output_level() {
    let wire = |metadata: &str| {
        let json = format!(
            r#"{{"architecture":"Linear","config":{{"receptive_field":1}},"weights":[1],"metadata":{metadata}}}"#
        );
        Some(Arc::new(Loaded::new(examples::model(&json))))
    };
    let settings = Settings::all_off().with(Control::Pedal, 1.0).with(Control::Amp, 1.0);
    let tone = sine(1000.0, 0.01, 20_000, RATE);
    let level_db = |gear: &Gear| {
        let played = Rig::new(gear, &settings, Layout::Mono, RATE).play(&tone, 0);
        loudness_db(&played, RATE) - loudness_db(&tone, RATE)
    };
    let mut amp_alone = Gear::default();
    amp_alone.models[1] = wire(r#"{"input_level_dbu":18}"#);
    amp_alone.nam.interface_dbu = Some(12.0);
    let mut both = amp_alone.clone();
    both.models[0] = wire(r#"{"input_level_dbu":10,"output_level_dbu":3}"#);
    // The real pedal turned 10 dBu into 3 dBu.
    assert!((level_db(&both) - level_db(&amp_alone) + 7.0).abs() < 0.01);

    // With no amp to drive it is matched in loudness, so it is built anew when one is loaded.
    let mut pedal_alone = both.clone();
    pedal_alone.models[1] = None;
    let mut swapped = Rig::new(&pedal_alone, &settings, Layout::Mono, RATE);
    let mut change =
        Replacement::between([&pedal_alone, &both], &[], &settings, Layout::Mono, RATE);
    swapped.swap(&mut change, &settings);
    let wanted = Rig::new(&both, &settings, Layout::Mono, RATE).play(&tone, 0);
    assert!(error_ratio(&wanted[15_000..], &swapped.play(&tone, 0)[15_000..]) < 1e-6);
}
