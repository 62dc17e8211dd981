//! The hall, the shimmer and the spring, and the pre-delay of every reverb.

use brasa_dsp::Processor;
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{energy, sine};

use crate::analysis::{Spectrum, decibels};
use crate::trial::{RATE, Trial, frames};

fn band(samples: &[f32], low_hertz: f64, high_hertz: f64) -> Vec<f32> {
    let (low_cut, high_cut) =
        (Section::high_pass(low_hertz, RATE), Section::low_pass(high_hertz, RATE));
    let mut filtered = samples.to_vec();
    Chain::new([low_cut, low_cut, high_cut, high_cut]).process(&mut filtered);
    filtered
}

/// T30 of ISO 3382: twice the time that the energy still to come takes from -5 to -35 dB.
fn reverberation_s(response: &[f32]) -> f64 {
    let total = energy(response);
    let frames_until = |db: f64| {
        let mut left = total;
        let is_above = |sample: &&f32| {
            left -= f64::from(**sample).powi(2);
            decibels(left / total) > db
        };
        response.iter().take_while(is_above).count()
    };
    2.0 * (frames_until(-35.0) - frames_until(-5.0)) as f64 / RATE
}

#[test]
fn decay_is_the_reverberation_time() {
    for (id, own) in [("hall", "depth"), ("shimmer", "shimmer"), ("spring", "width")] {
        for decay_s in [1.5, 4.0] {
            let mut reverb = Trial::of(id, &[("mix", 1.0), ("decay", decay_s as f32), (own, 0.0)]);
            let measured = reverberation_s(&band(&reverb.impulse_response(5.0), 350.0, 700.0));
            assert!((measured / decay_s - 1.0).abs() < 0.1, "{id}: {measured} s for {decay_s}");
        }
    }
}

#[test]
fn pre_delay_makes_the_tail_later_by_as_much() {
    for id in ["reverb", "hall", "shimmer", "spring"] {
        let [soon, late] = [0.0, 120.0].map(|pre_delay| {
            let mut reverb = Trial::of(id, &[("mix", 1.0), ("pre_delay", pre_delay)]);
            reverb.impulse_response(0.4).iter().position(|sample| sample.abs() > 1e-3).unwrap()
        });
        assert!((late - soon).abs_diff(frames(0.12)) < frames(0.001), "{id}");
    }
}

#[test]
fn the_shimmer_climbs_in_octaves() {
    let input = [sine(440.0, 0.1, frames(1.0), RATE), vec![0.0; frames(2.0)]].concat();
    for (shimmer, climbs) in [(0.0, false), (1.0, true)] {
        let heard = Trial::of("shimmer", &[("mix", 1.0), ("shimmer", shimmer)]).left(&input);
        let tail = Spectrum::of(&heard[frames(2.0)..]);
        let power = |hertz: f64| tail.power_where(|at| (at / hertz - 1.0).abs() < 0.04);
        assert_eq!(power(880.0) > 0.1 * power(440.0), climbs);
        assert_eq!(power(1760.0) > 0.01 * power(440.0), climbs);
    }
}

/// A tank's chirps are separate bursts. A dense tail has about as much energy in every moment.
#[test]
fn the_springs_chirps_stay_apart_for_400_ms_and_their_treble_comes_last() {
    let bursts_db = |id| {
        let response = Trial::of(id, &[("mix", 1.0)]).impulse_response(0.5);
        let late = band(&response, 500.0, 1500.0).split_off(frames(0.35));
        let mut energies: Vec<f64> = late.chunks(frames(0.005)).map(energy).collect();
        energies.sort_by(f64::total_cmp);
        decibels(energies[energies.len() - 3] / energies[energies.len() / 2])
    };
    let [spring_db, hall_db] = ["spring", "hall"].map(bursts_db);
    assert!(spring_db > 8.0 && hall_db < 4.0, "{spring_db} and {hall_db} dB");

    let first = Trial::of("spring", &[("mix", 1.0), ("width", 1.0)]).impulse_response(0.09);
    let centre_s = |low_hertz, high_hertz| {
        let burst = band(&first, low_hertz, high_hertz);
        let weighted = burst.iter().enumerate().map(|(at, &x)| at as f64 * f64::from(x * x));
        weighted.sum::<f64>() / energy(&burst) / RATE
    };
    assert!(centre_s(3800.0, 4600.0) > centre_s(500.0, 1000.0) + 0.005);
}
