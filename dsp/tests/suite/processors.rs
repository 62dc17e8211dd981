//! One suite over every processor. A new one joins with a line at the end.

use brasa_dsp::body::{Body, Resonator};
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::compressor::Compressor;
use brasa_dsp::convolver::Convolver;
use brasa_dsp::gate::Gate;
use brasa_dsp::measure::{error_ratio, peak};
use brasa_dsp::model::cascade::example;
use brasa_dsp::model::circuit::examples as circuits;
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Blocks, Harmonics, Loaded, Model, Slot, Stage};
use brasa_dsp::overdrive::Overdrive;
use brasa_dsp::rig::{Gear, Layout, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::simd::InstructionSet;
use brasa_dsp::{Processor, Random, tone};

use crate::{RATE, guitar, only, random_blocks, real_time};

const FRAMES: usize = 30_000;

/// What the suite plays: a processor, or a stage with two channels, in a rig of its own.
trait Subject {
    fn play(&mut self, samples: &mut [f32]);

    fn forget(&mut self);
}

impl<P: Processor> Subject for P {
    fn play(&mut self, samples: &mut [f32]) {
        self.process(samples);
    }

    fn forget(&mut self) {
        self.reset();
    }
}

struct Staged(Rig);

impl Staged {
    fn new(changes: &[(Control, f32)], rate: f64) -> Self {
        let mut gear = Gear::default();
        let amp = |seed| Some(Loaded::new(Model::Cascade(example(3, 100, seed))).into());
        let response =
            |seed| Some(ImpulseResponse::mono(Random::new(seed).noise(3000), RATE).into());
        (gear.models[1], gear.amp_b, gear.cabinets, gear.reverb) =
            (amp(1), amp(2), [1, 2].map(response), response(3));
        Self(Rig::new(&gear, &only(changes), Layout::MonoToStereo, rate))
    }
}

impl Subject for Staged {
    fn play(&mut self, samples: &mut [f32]) {
        for left in samples.chunks_mut(1000) {
            let right = &mut [0.0; 1000][..left.len()];
            self.0.process(left, right);
            left.iter_mut().zip(right).for_each(|(left, right)| *left += 0.5 * *right);
        }
        assert_eq!(self.0.faults().overflows, 0);
    }

    fn forget(&mut self) {
        self.0.reset();
    }
}

fn played(processor: &mut impl Subject, input: &[f32]) -> Vec<f32> {
    let mut samples = input.to_vec();
    real_time(|| processor.play(&mut samples));
    samples
}

fn set<P: Processor + Adjustable>(mut processor: P, changes: &[(Control, f32)]) -> P {
    let settings = changes.iter().fold(Settings::default(), |all, &(id, to)| all.with(id, to));
    real_time(|| {
        processor.adjust(&settings);
        processor.reset();
    });
    processor
}

fn in_slot(model: Model, rate: f64) -> Stage {
    Stage::new(&Loaded::new(model), Slot::Amp, &Gear::default(), rate)
}

pub fn harmonics(count: u64) -> Harmonics {
    let kernel = |seed| Random::new(seed).noise(300).iter().map(|tap| 0.01 * tap).collect();
    Harmonics { rate: RATE, amplitude: 0.7, kernels: (0..count).map(kernel).collect() }
}

fn with_knobs() -> Model {
    Model::Knobs(brasa_dsp::model::cascade::knobs::example(3).into())
}

#[test]
fn knobs_turn_without_allocating_and_the_same_at_any_block_size() {
    for model in [with_knobs(), circuits::triode_stage()] {
        let [mut whole, mut split] = [(); 2].map(|()| in_slot(model.clone(), RATE));
        let turned = Settings::default().with(Control::AmpKnob1, 0.9).with(Control::AmpKnob3, 0.0);
        real_time(|| [&mut whole, &mut split].map(|stage| stage.adjust(&turned)));
        let mut samples = guitar(4000);
        let wanted = played(&mut whole, &samples);
        real_time(|| samples.chunks_mut(13).for_each(|block| split.process(block)));
        assert!(error_ratio(&wanted, &samples) < 1e-8);
        assert!(
            error_ratio(&wanted, &played(&mut in_slot(model.clone(), RATE), &guitar(4000))) > 0.01
        );
    }
}

fn blocks() -> Model {
    let (before, after) = (vec![1.0, 0.5], vec![0.3; 9]);
    Model::WienerHammerstein(Blocks { rate: 44_100.0, before, curve: [0.5, 9.0, 0.02], after })
}

fn block_size_changes_nothing<P: Subject>(make: impl Fn(f64) -> P) {
    let mut samples = guitar(FRAMES);
    let (wanted, mut processor) = (played(&mut make(RATE), &samples), make(RATE));
    assert!(peak(&wanted) > 1e-3);
    for block in random_blocks(FRAMES, 1) {
        real_time(|| processor.play(&mut samples[block]));
    }
    assert!(error_ratio(&wanted, &samples) < 1e-9);
}

fn reset_forgets_the_past<P: Subject>(make: impl Fn(f64) -> P) {
    let (input, mut processor) = (guitar(FRAMES), make(RATE));
    played(&mut processor, &Random::new(1).noise(9999));
    real_time(|| processor.forget());
    assert!(played(&mut processor, &input) == played(&mut make(RATE), &input));
}

fn a_twin_takes_over_exactly<P: Processor>(make: impl Fn(f64) -> P) {
    let (input, mut first, mut twin) = (guitar(FRAMES), make(RATE), make(RATE));
    played(&mut twin, &Random::new(1).noise(777));
    played(&mut first, &input[..9999]);
    real_time(|| twin.copy_state_from(&first));
    assert!(played(&mut twin, &input[9999..]) == played(&mut first, &input[9999..]));
}

fn instruction_sets_agree<P: Subject>(make: impl Fn(f64) -> P) {
    let input = guitar(FRAMES);
    let wanted = played(&mut make(RATE), &input);
    for set in InstructionSet::available() {
        let ratio = error_ratio(&wanted, &played(&mut set.force(|| make(RATE)), &input));
        assert!(ratio < 1e-7, "{}: {ratio}", set.name);
    }
}

fn wild_input_stays_finite<P: Subject>(make: impl Fn(f64) -> P) {
    let noise = Random::new(1).noise(3000).into_iter().map(|sample| 1000.0 * sample);
    let input: Vec<f32> = noise.chain([1000.0; 3000]).chain([1e-38; 3000]).collect();
    for rate in [8000.0, 22_050.0, 44_100.0, 192_000.0, 384_000.0] {
        assert!(
            played(&mut make(rate), &input).iter().all(|sample| sample.is_finite()),
            "{rate} Hz"
        );
    }
}

fn silence_gives_silence<P: Subject>(make: impl Fn(f64) -> P) {
    assert!(peak(&played(&mut make(RATE), &[0.0; 5000])) < 1e-5);
}

macro_rules! suite {
    ($properties:tt $($name:ident: $make:expr;)*) => {$(
        mod $name {
            use super::*;
            tests!($make => $properties);
            tests!($make => [block_size_changes_nothing reset_forgets_the_past
                instruction_sets_agree wild_input_stays_finite silence_gives_silence]);
        }
    )*};
}

macro_rules! tests {
    ($make:expr => [$($property:ident)*]) => {$(
        #[test]
        fn $property() {
            super::$property($make);
        }
    )*};
}

suite! {
    []
    late_gate: |rate| Staged::new(&[(Control::GateAfterAmp, 1.0), (Control::GateThreshold, -20.0)], rate);
    blended_amps: |rate| Staged::new(&[(Control::Amp, 1.0), (Control::AmpMix, 0.3)], rate);
    split_amps: |rate| Staged::new(&[(Control::Amp, 1.0), (Control::AmpRouting, 1.0), (Control::Cabinet, 1.0)], rate);
    microphones: |rate| Staged::new(&[(Control::MicAPosition, 1.0), (Control::MicBPosition, 0.0)], rate);
    echo: |rate| Staged::new(&[(Control::EchoTime, 10.0), (Control::EchoFeedback, 0.95), (Control::EchoPingPong, 1.0)], rate);
    room: |rate| Staged::new(&[(Control::ReverbMix, 1.0), (Control::ReverbDecay, 0.2)], rate);
    plate: |rate| Staged::new(&[(Control::ReverbMix, 1.0), (Control::ReverbType, 1.0), (Control::ReverbDecay, 20.0)], rate);
    spring: |rate| Staged::new(&[(Control::ReverbMix, 1.0), (Control::ReverbType, 2.0)], rate);
    reverb_response: |rate| Staged::new(&[(Control::ReverbMix, 1.0), (Control::ReverbType, 3.0)], rate);
}

suite! {
    [a_twin_takes_over_exactly]
    compressor: Compressor::new;
    convolver: |_| Convolver::new(&Random::new(2).noise(20_000));
    gate: Gate::new;
    overdrive: |rate| Overdrive::new(rate, false);
    overdrive_algebraic: |rate| set(Overdrive::new(rate, true), &[(Control::Clipper, 2.0)]);
    overdrive_ode: |rate| set(Overdrive::new(rate, true), &[(Control::Clipper, 3.0)]);
    tone_controls: |rate| set(tone::tone(rate), &[(Control::Bass, 12.0), (Control::Treble, -12.0)]);
    cuts: tone::cuts;
    body: |rate| Resonator::new(&Body::published()[2].1, false, rate);
    cascade: |rate| in_slot(Model::Cascade(example(7, 2048, 1)), rate);
    deep_cascade: |rate| in_slot(Model::Cascade(example(11, 100, 1)), rate);
    cascade_with_knobs: |rate| set(in_slot(with_knobs(), rate), &[(Control::AmpKnob1, 0.2)]);
    valve_circuit: |rate| set(in_slot(circuits::triode_stage(), rate), &[(Control::AmpKnob1, 0.8)]);
    pedal_circuit: |rate| in_slot(circuits::diode_clipper(), rate);
    wiener_hammerstein: |rate| in_slot(blocks(), rate);
    wavenet: |rate| in_slot(examples::model(&examples::light(6)), rate);
    wavenet_a2_resampled: |rate| in_slot(examples::model(&examples::a2(3)), 0.9 * rate);
    wavenet_a2_full: |rate| in_slot(examples::model(&examples::a2(8)), rate);
    general_network: |rate| in_slot(examples::model(&examples::every_feature("none", &examples::lstm(1, 4))), rate);
    linear: |rate| in_slot(examples::model(&examples::linear(300)), rate);
    lstm: |rate| in_slot(examples::model(&examples::lstm(2, 9)), rate);
    volterra: |rate| in_slot(Model::Volterra(harmonics(15)), rate);
    pitch_shift: |rate| in_slot(Model::PitchShift(harmonics(3)), rate);
}
