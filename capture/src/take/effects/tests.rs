use brasa_dsp::Random;
use brasa_dsp::measure::sine;
use brasa_dsp::spectrum::convolve;
use brasa_dsp::strings::{pluck, riff};

use super::*;
use crate::RATE;
use crate::signal::{playing, short_signal};
use crate::testing::{recording, speaker};

fn amp(dry: &[f32]) -> Vec<f32> {
    speaker(&dry.iter().map(|x| 0.3 * (30.0 * x).tanh()).collect::<Vec<_>>())
}

/// A delay pedal whose first repeat has `gain`, and each further one that much of the last.
fn delayed(mut samples: Vec<f32>, delay_ms: usize, gain: f32) -> Vec<f32> {
    let delay = 48 * delay_ms;
    for at in delay..samples.len() {
        samples[at] += gain * samples[at - delay];
    }
    samples
}

/// A hall that dies away in 3 s, about 10 dB under the direct sound.
fn in_a_hall(samples: Vec<f32>) -> Vec<f32> {
    let mut hall = Random::new(3).noise(frames(2.0));
    for (at, tap) in hall.iter_mut().enumerate() {
        *tap *= 0.005 * (-6.9 * at as f32 / frames(3.0) as f32).exp();
    }
    hall[0] = 1.0;
    convolve(&samples, &hall)[..samples.len()].to_vec()
}

fn plus(mut samples: Vec<f32>, other: &[f32], gain: f32) -> Vec<f32> {
    for (sample, other) in samples.iter_mut().zip(other) {
        *sample += gain * other;
    }
    samples
}

/// The short signal through `gear`, over a faint hiss.
fn take_through(gear: impl Fn(&[f32]) -> Vec<f32>) -> Take {
    let wet = gear(&[&[0.0; 1237], &short_signal().samples[..], &[0.0; 96_000]].concat());
    let hiss = Random::new(1).noise(wet.len());
    Take::of_signal(&recording(plus(wet, &hiss, 1e-5))).unwrap()
}

fn pair_through(dry: &[f32], gear: impl Fn(&[f32]) -> Vec<f32>) -> Take {
    let wet = gear(&[&[0.0; 1237], dry, &[0.0; 96_000]].concat());
    Take::of_pair(&recording(dry.to_vec()), &recording(wet)).unwrap()
}

fn echo_ms(take: &Take) -> Option<usize> {
    take.warnings.iter().find_map(|warning| match warning {
        Warning::Echo { delay_ms } => Some(delay_ms.round() as usize),
        _ => None,
    })
}

fn is_called_noisy(take: &Take) -> bool {
    take.warnings.iter().any(|warning| matches!(warning, Warning::Noisy(_)))
}

#[test]
fn an_echo_is_named_with_its_delay_and_is_neither_noise_nor_the_start() {
    for (delay_ms, gain) in [(90, 0.3), (375, 0.25), (800, 0.5), (1300, 0.3)] {
        let take = take_through(|dry| delayed(amp(dry), delay_ms, gain));
        assert_eq!(echo_ms(&take), Some(delay_ms), "{:?}", take.warnings);
        assert!(!is_called_noisy(&take), "{delay_ms}: {:?}", take.warnings);
        // The echo of a sweep's harmonic can pass for bleed, which comes up to 30 ms early.
        let early_s = 1237.0 / RATE - take.delay_s;
        assert!((-0.001..0.03).contains(&early_s), "{delay_ms}: {early_s}");
    }
}

#[test]
fn an_echo_ahead_of_the_amp_is_named() {
    let take = take_through(|dry| amp(&delayed(dry.to_vec(), 420, 0.3)));
    assert_eq!(echo_ms(&take), Some(420), "{:?}", take.warnings);
    assert!(!is_called_noisy(&take), "{:?}", take.warnings);
}

#[test]
fn an_echo_too_faint_to_matter_is_not_blamed_on_hum() {
    assert_eq!(take_through(|dry| delayed(amp(dry), 900, 0.04)).warnings, []);
}

#[test]
fn hum_is_named_with_an_echo_and_without() {
    let humming = |wet: Vec<f32>| {
        let hum = sine(100.0, 1.0, wet.len(), RATE);
        plus(wet, &hum, 0.01)
    };
    let take = take_through(|dry| humming(amp(dry)));
    assert!(matches!(take.warnings[..], [Warning::Noisy(_)]), "{:?}", take.warnings);
    let take = take_through(|dry| humming(delayed(amp(dry), 800, 0.3)));
    assert!(is_called_noisy(&take) && echo_ms(&take) == Some(800), "{:?}", take.warnings);
}

#[test]
fn reverb_is_named_unless_a_response_is_wanted() {
    let take = take_through(|dry| in_a_hall(amp(dry)));
    let count = |method: Method| take.warnings_for(&method).count();
    assert_eq!(take.warnings, [Warning::Reverb]);
    assert_eq!(count(Method::Cascade(Default::default())), 1);
    assert_eq!(count(Method::Ir(Default::default())), 0);
}

#[test]
fn effects_on_playing_are_named() {
    let dry = playing(frames(12.0), (-20.0, -6.0), 5);
    assert_eq!(pair_through(&dry, amp).warnings, []);
    assert_eq!(echo_ms(&pair_through(&dry, |dry| delayed(amp(dry), 310, 0.2))), Some(310));
    assert_eq!(pair_through(&dry, |dry| in_a_hall(amp(dry))).warnings, [Warning::Reverb]);
    let tremolo = |dry: &[f32]| {
        let swing = sine(5.3, 0.3, dry.len(), RATE);
        amp(dry).iter().zip(swing).map(|(sample, swing)| sample * (1.0 + swing)).collect()
    };
    assert_eq!(pair_through(&dry, tremolo).warnings, [Warning::ChangesOverTime]);
}

#[test]
fn a_loop_a_beat_and_a_held_note_are_no_effects() {
    let bar = &riff(RATE)[..frames(1.5)];
    for dry in [bar.repeat(8), riff(RATE), pluck(82.4, frames(6.0), RATE)] {
        let wet = amp(&dry);
        assert!(echo::strongest(&dry, &wet).is_none() && !modulation::is_present(&dry, &wet));
    }
}
