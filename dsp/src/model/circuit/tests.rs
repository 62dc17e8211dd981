//! Circuits against their formulas. `cargo xtask factory --check` tries whole amps against ngspice.

use std::f64::consts::TAU;

use super::examples::{VOLUME, diode_clipper, model_of, triode_stage};
use super::*;
use crate::measure::{aligned_error_ratio, gain_to_db, peak, rms, sine};
use crate::model::Model;
use crate::spectrum::Complex;

const RATE: f64 = 48_000.0;

/// Where `rises`, which does, passes zero between -100 and 100.
fn root(rises: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-100.0, 100.0);
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *if rises(middle) < 0.0 { &mut low } else { &mut high } = middle;
    }
    low
}

#[test]
fn a_pot_and_a_tuned_circuit_have_their_formulas_gain_at_any_rate() {
    let tuned = [
        Part::Resistor { ends: [INPUT, 4], ohms: 100.0 },
        Part::Inductor { ends: [4, OUTPUT], henries: 0.05 },
        Part::Capacitor { ends: [OUTPUT, GROUND], farads: 1e-6 },
    ];
    let model = model_of(&[&[VOLUME], &tuned]);
    for (rate, hertz) in [(44_100.0, 100.0), (48_000.0, 700.0), (96_000.0, 3000.0)] {
        let s = Complex::new(0.0, TAU * hertz);
        let wanted = 0.1 / (1.0 + s * 1e-6 * (100.0 + s * 0.05)).norm();
        let tone = sine(hertz, 1.0, rate as usize / 5, rate);
        let half = tone.len() / 2;
        let got = rms(&model.play(&tone, rate)[half..]) / rms(&tone[half..]);
        assert!(gain_to_db(got / wanted).abs() < 0.1, "{hertz} Hz: {got} against {wanted}");
    }
}

#[test]
fn a_diode_clipper_follows_its_differential_equation() {
    const STEPS: usize = 32;
    let mut volts = 0.0;
    let mut step = |at: usize| {
        let source = 20.0 * 0.2 * (TAU * 440.0 * at as f64 / (RATE * STEPS as f64)).sin();
        let before = volts;
        volts = root(|volts| {
            let charging = 10e-9 * (volts - before) * RATE * STEPS as f64;
            charging + (volts - source) / 2200.0 + 5e-9 * (volts / 0.045).clamp(-99.0, 99.0).sinh()
        });
        volts as f32
    };
    let fine: Vec<f32> = (0..2400 * STEPS).map(&mut step).collect();
    let wanted: Vec<f32> = fine.into_iter().step_by(STEPS).collect();
    let got = diode_clipper().play(&sine(440.0, 0.2, 2400, RATE), RATE);
    let error = aligned_error_ratio(&wanted, &got);
    assert!(error < 1e-3, "{error}");
}

#[test]
fn a_triode_has_the_curve_of_its_two_knees() {
    let current = |volts: f64, threshold: f64, ohms: f64, watts: f64| {
        let over = volts - threshold;
        2.0 * watts / ((over * over + 4.0 * watts * ohms).sqrt() - over)
    };
    let model = triode_stage().set_to(&[1.0; 6]);
    for input in [-2.0, -0.3, -0.05, 0.02, 0.2, 2.0] {
        let flow = |grid| current(grid, 0.1, 1e3, 1e-9);
        let grid = root(|grid| (grid - input) / 100e3 + flow(grid) - flow(0.0));
        let cut = |control: f64| current(-control, 0.2, 1e-9, 1e-3);
        let wanted = -4.0 * root(|control| control - grid - cut(control) + cut(0.0));
        let got = f64::from(model.play(&[input as f32; 2000], RATE)[1999]);
        assert!((got - wanted).abs() < 0.02, "{input} V: {got} against {wanted}");
    }
}

#[test]
fn a_supply_sags_by_its_share_of_the_output_and_in_its_time() {
    let law = Law::Knee { volts: 1.0, ohms: 1e-6, watts: 1e-9 };
    let parts = [
        Part::Resistor { ends: [INPUT, OUTPUT], ohms: 1.0 },
        Part::Diode { ends: [OUTPUT, GROUND], law },
        Part::Diode { ends: [GROUND, OUTPUT], law },
    ];
    let Model::Circuit(mut circuit) = model_of(&[&parts]) else { unreachable!() };
    std::sync::Arc::make_mut(&mut circuit).subcircuits[0].sag =
        Some(Sag { volts_per_volt: 0.25, seconds: 0.05 });
    let played = Model::Circuit(circuit).play(&[-3.0; 24_000], RATE);
    for frame in [480, 2400, 23_999] {
        let wanted = -0.8 - 0.2 * (-1.25 * frame as f64 / (0.05 * RATE)).exp();
        assert!((f64::from(played[frame]) - wanted).abs() < 0.003, "{frame}: {}", played[frame]);
    }
}

#[test]
fn a_knob_that_jumps_makes_no_steps() {
    let mut player = model_of(&[&[VOLUME]]).player(RATE);
    let mut samples = vec![1.0; 4000];
    player.process(&mut samples[..1000]);
    player.turn_knobs(&[1.0; 6]);
    player.process(&mut samples[1000..]);
    let rises: Vec<f32> = samples[900..].windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!((samples[3999] - 1.0).abs() < 0.001 && peak(&rises) < 0.003, "{}", peak(&rises));
}

#[test]
fn a_circuit_that_runs_away_stays_finite() {
    let model = model_of(&[&[
        Part::Resistor { ends: [INPUT, OUTPUT], ohms: 1e3 },
        Part::Capacitor { ends: [OUTPUT, GROUND], farads: 1e-6 },
        Part::Transconductance { ends: [GROUND, OUTPUT], across: [OUTPUT, GROUND], siemens: 0.1 },
    ]]);
    assert!(model.play(&sine(440.0, 1.0, 9600, RATE), RATE).iter().all(|x| x.is_finite()));
}

#[test]
fn what_the_pipeline_cannot_hold_is_a_fault() {
    let Model::Circuit(good) = triode_stage() else { unreachable!() };
    let capacitor = Part::Capacitor { ends: [OUTPUT, GROUND], farads: 1e-9 };
    let junction = Law::Junction { amps: 1e-9, volts: 0.03 };
    let added: [(usize, &[Part]); 6] = [
        (1, &[capacitor; 5]),
        (1, &[good.subcircuits[1].parts[2]]),
        (0, &[Part::Diode { ends: [OUTPUT, GROUND], law: junction }]),
        (0, &[Part::Resistor { ends: [OUTPUT, 20], ohms: 1.0 }]),
        (0, &[Part::Resistor { ends: [OUTPUT, DRY], ohms: 1.0 }]),
        (0, &[Part::Resistor { ends: [OUTPUT, GROUND], ohms: f64::NAN }]),
    ];
    for (lane, parts) in added {
        let mut circuit = Circuit::clone(&good);
        circuit.subcircuits[lane].parts.extend(parts);
        assert!(circuit.fault().is_some(), "{parts:?}");
    }
    assert!(Circuit { knobs: Vec::new(), ..Circuit::clone(&good) }.fault().is_some());
}
