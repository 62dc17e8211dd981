use brasa_dsp::Random;
use brasa_dsp::measure::{error_ratio, gain_to_db, rms};
use brasa_dsp::model::nam::a2::HISTORY_FRAMES;
use brasa_dsp::model::nam::examples;
use brasa_dsp::simd::InstructionSet;
use nalgebra::{DMatrix, DVector};

use super::rows::{FRAMES, SCORED_FRAMES};
use super::weights::Weights;
use super::*;
use crate::analysis::high_passed;
use crate::score;
use crate::testing::take_of;

/// The last frames, whose whole history the backward pass covers, and whose gradient is exact.
const EXACT_FRAMES: usize = FRAMES - passes::FIRST_BACKWARD_BLOCK * kernels::BLOCK - HISTORY_FRAMES;

#[test]
fn the_forward_pass_is_what_the_file_plays() {
    let (mut random, dry) = (Random::new(1), &brasa_dsp::strings::riff(RATE)[..FRAMES]);
    for size in [Size::Lite, Size::Full] {
        let weights = Weights::random(size.channels(), &mut random);
        let file = Trained { size, weights: weights.file_order(1.0), validation_esr: None };
        let wanted =
            Model::of_trained(vec![file]).play(dry, RATE).split_off(FRAMES - SCORED_FRAMES);
        for set in InstructionSet::available() {
            let mut passes = set.force(|| passes::for_size(size));
            let error = error_ratio(&wanted, passes.forward(&weights, dry, false));
            assert!(error < 1e-10, "{size:?}, {}: {error}", set.name);
        }
    }
}

#[test]
fn slow_gradients_match_finite_differences_on_every_instruction_set() {
    let mut random = Random::new(2);
    let (dry, mut slopes) = (random.noise(FRAMES), random.noise(SCORED_FRAMES));
    slopes[..SCORED_FRAMES - EXACT_FRAMES].fill(0.0);
    for size in [Size::Lite, Size::Full] {
        let weights = Weights::random(size.channels(), &mut random);
        let gradients = InstructionSet::available().into_iter().map(|set| {
            let (mut passes, mut gradient) =
                (set.force(|| passes::for_size(size)), weights.clone());
            // The second time shows that nothing is left over from the first.
            for _ in 0..2 {
                passes.forward(&weights, &dry, true).copy_from_slice(&slopes);
                passes.backward(&weights, &mut gradient);
            }
            gradient
        });
        let (gradients, mut passes) = (Vec::from_iter(gradients), passes::for_size(size));
        for (index, matrix) in gradients[0].0.iter().enumerate() {
            // Half along the gradient and half at random, so that a missing part of it shows too.
            let noise =
                DMatrix::from_vec(matrix.nrows(), matrix.ncols(), random.noise(matrix.len()));
            let direction = matrix / matrix.norm().max(1e-9) + 0.5 * noise.normalize();
            let [below, above] = [-1e-3, 1e-3].map(|nudge: f32| {
                let mut nudged = weights.clone();
                nudged.0[index] += nudge * &direction;
                let output = passes.forward(&nudged, &dry, true).iter();
                output.zip(&slopes).map(|(sample, slope)| f64::from(sample * slope)).sum::<f64>()
            });
            let wanted = ((above - below) / 2e-3) as f32;
            for got in gradients.iter().map(|gradient| gradient.0[index].dot(&direction)) {
                assert!(
                    (got - wanted).abs() <= 0.05 * wanted.abs(),
                    "{size:?} {index}: {got}, {wanted}"
                );
            }
        }
    }
}

#[test]
fn the_truncated_gradient_is_close_to_the_whole_one() {
    let mut random = Random::new(3);
    let (dry, slopes) = (&brasa_dsp::strings::riff(RATE)[..FRAMES], random.noise(SCORED_FRAMES));
    for size in [Size::Lite, Size::Full] {
        let weights = Weights::random(size.channels(), &mut random);
        let mut passes = passes::for_size(size);
        // Of `slopes` alone, moved with their audio by `delay` frames to the end of the stretch.
        let mut gradient = |slopes: &[f32], delay: usize| -> DVector<f32> {
            let delayed = [&vec![0.0; delay], &dry[..FRAMES - delay]].concat();
            let output = passes.forward(&weights, &delayed, true);
            output.fill(0.0);
            output[SCORED_FRAMES - slopes.len()..].copy_from_slice(slopes);
            let mut gradient = weights.clone();
            passes.backward(&weights, &mut gradient);
            Vec::from_iter(gradient.0.iter().flatten().copied()).into()
        };
        let parts = slopes.rchunks(EXACT_FRAMES).zip((0..).step_by(EXACT_FRAMES));
        let whole: DVector<f32> = parts.map(|(part, delay)| gradient(part, delay)).sum();
        let error = (gradient(&slopes, 0) - &whole).norm() / whole.norm();
        assert!(error < 0.02, "{size:?}: {error}");
    }
}

/// Small enough to run under emulation, which a whole training is not.
#[test]
fn slow_two_hundred_steps_teach_a_lite_a_short_filter() {
    let teacher = examples::model(&examples::linear(4));
    let data = TrainingData::new(&Take::of_model(&teacher).unwrap(), &teacher, 30.0, 0);
    let mut student = Student::new(Size::Lite, 200, 0);
    student.train_until(1.0, &data, &Watcher::default());
    let riff = &brasa_dsp::strings::riff_at_guitar_loudness(RATE)[..48_000];
    let [wanted, got] = [teacher, Model::of_trained(vec![student.finish(&data)])]
        .map(|model| high_passed(&model.play(riff, RATE), 60.0));
    let esr = error_ratio(&wanted, &got);
    assert!(esr < 0.02, "{esr}");
}

fn pedal(dry: &[f32]) -> Vec<f32> {
    dry.iter().map(|x| -0.05 * ((8.0 * x + 0.3).tanh() - 0.3f32.tanh())).collect()
}

#[test]
fn slow_a_quick_lite_keeps_gain_and_polarity_and_only_saturates_behind_a_boost() {
    let options = Options { effort: Effort::Quick, sizes: Sizes::Lite, seed: 0 };
    let model = capture(&take_of(pedal), &options, &Watcher::default());
    let riff = brasa_dsp::strings::riff(RATE);
    let esr = score::esr(&pedal(&riff), &model.play(&riff, RATE));
    assert!(esr < 0.005, "{esr}");
    let levels = |gain: f32| -> Vec<f64> {
        let played = model.play(&riff.iter().map(|x| gain * x).collect::<Vec<_>>(), RATE);
        high_passed(&played, 60.0).chunks(2400).map(|window| gain_to_db(rms(window))).collect()
    };
    for (usual, boosted) in levels(1.0).into_iter().zip(levels(16.0)).skip(1) {
        assert!((usual - 4.0..gain_to_db(0.2)).contains(&boosted), "{usual} dB became {boosted}");
    }
}

#[test]
fn slow_stopped_at_once_it_gives_the_same_two_networks_on_any_number_of_threads() {
    let (take, watcher) = (take_of(pedal), Watcher::default());
    watcher.stop();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let options = Options { effort: Effort::Quick, ..Options::default() };
        pool.install(|| capture(&take, &options, &watcher)).network().unwrap().trained().to_vec()
    });
    assert!(one == three && one.len() == 2);
    assert!(
        one.iter().all(|size| size.validation_esr.unwrap() < 0.7),
        "{:?}",
        one[0].validation_esr
    );
}
