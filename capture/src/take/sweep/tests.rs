use brasa_dsp::{Random, resample};

use crate::ir::{self, Options};
use crate::signal::Sweep;
use crate::take::{Recording, Take};
use crate::testing::{recording, speaker};
use crate::{Captured, RATE, Refusal, frames, score};

fn sweep(seconds: f64) -> Vec<f32> {
    let tone = Sweep::new(20.0, 20_000.0, seconds, 0.5).render(RATE);
    [vec![0.0; frames(0.5)], tone, vec![0.0; frames(1.0)]].concat()
}

/// Through a speaker, late, and over hiss.
fn heard(played: &[f32], hiss: f32) -> Vec<f32> {
    let wet = speaker(&[&[0.0; 3000], played].concat());
    wet.iter().zip(Random::new(1).noise(wet.len())).map(|(y, noise)| y + hiss * noise).collect()
}

#[test]
fn a_take_that_is_not_the_whole_named_sweep_is_refused() {
    let (dry, wet) = (recording(sweep(6.0)), heard(&sweep(6.0), 1e-4));
    let refusal = |samples: &[f32], rate| {
        Take::of_pair(&dry, &Recording { samples: samples.to_vec(), rate }).unwrap_err()
    };
    assert_eq!(refusal(&wet, 44_100.0), Refusal::WrongSweep);
    assert_eq!(refusal(&heard(&sweep(7.0), 1e-4), RATE), Refusal::WrongSweep);
    for part in [&wet[..frames(5.0)], &wet[frames(2.0)..]] {
        assert!(matches!(refusal(part, RATE), Refusal::TooShort(_)));
    }
    let mut silenced = wet.clone();
    silenced[frames(4.0)..frames(4.01)].fill(0.0);
    for broken in [silenced, [&wet[..frames(4.0)], &wet[frames(4.0) + 512..]].concat()] {
        assert!(matches!(refusal(&broken, RATE), Refusal::Dropout(_)));
    }
}

#[test]
fn drift_is_measured_and_removed_or_else_not_claimed() {
    let dry = sweep(6.0);
    let drifting = |hiss: f32| {
        let wet = heard(&dry, hiss);
        let wet = resample::read(&wet, 0.0, 1.0 / 1.000_15, wet.len());
        Take::of_pair(&recording(dry.clone()), &recording(wet)).unwrap()
    };
    let take = drifting(1e-7);
    assert!(take.is_drift_measured && (take.drift_ppm - 150.0).abs() < 5.0, "{}", take.drift_ppm);
    let (response, unheard_esr) = ir::capture(&take, &Options::default());
    let riff = brasa_dsp::strings::riff(RATE);
    let esr = score::esr(&speaker(&riff), &Captured::Response(response).play(&riff));
    assert!(esr < 3e-3 && unheard_esr.is_none(), "{esr}");
    for take in [0.001, 0.01, 0.03].map(drifting) {
        assert!(
            !take.is_drift_measured || (take.drift_ppm - 150.0).abs() < 15.0,
            "{}",
            take.drift_ppm
        );
    }
}
