//! Training the A2 network of .nam files. A teacher stretches the take into minutes of varied
//! playing (knowledge distillation), and the take itself joins the later steps (fine-tuning).

mod band_loss;
mod kernels;
mod loss;
mod passes;
mod playing;
mod rows;
mod schedule;
mod soap;
mod student;
#[cfg(test)]
mod tests;
mod training_data;
mod weights;

use std::time::Instant;

use brasa_dsp::model::Model;
use brasa_dsp::model::nam::a2::{Size, Trained};
use rayon::prelude::*;

use crate::cascade::{self, Effort};
use crate::take::Take;
use crate::{RATE, Watcher};
use schedule::{Schedule, Teacher};
use student::Student;
use training_data::TrainingData;

/// The sizes take turns in this many rounds, so that both are as far along whenever they are stopped.
const ROUNDS: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Sizes {
    /// For small pedals.
    Lite,
    Full,
    #[default]
    Both,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub effort: Effort,
    pub seed: u64,
    pub sizes: Sizes,
}

/// A [`Model::Nam`] with the take's gain and polarity.
pub fn capture(take: &Take, options: &Options, watcher: &Watcher) -> Model {
    let schedule = Schedule::of(options.effort);
    let teacher = take.source.clone().unwrap_or_else(|| {
        let seed = options.seed;
        watcher.within(0.0..schedule.teacher_share, || match schedule.teacher {
            Teacher::StandardCapture => cascade::capture(
                take,
                &cascade::Options { effort: Effort::Standard, seed },
                watcher,
            ),
            Teacher::Sketch => cascade::sketch(take, seed, watcher),
        })
    });
    let begun = watcher.progress().0;
    watcher.report(begun, "making material to train on");
    let data = TrainingData::new(take, &teacher, schedule.material_s, options.seed);
    let sizes: &[Size] = match options.sizes {
        Sizes::Lite => &[Size::Lite],
        Sizes::Full => &[Size::Full],
        Sizes::Both => &[Size::Lite, Size::Full],
    };
    let mut students: Vec<Student> =
        sizes.iter().map(|&size| Student::new(size, schedule.steps(size), options.seed)).collect();
    let start = Instant::now();
    for round in 1..=ROUNDS {
        let share = round as f64 / ROUNDS as f64;
        students
            .par_iter_mut()
            .rev()
            .for_each(|student| student.train_until(share, &data, watcher));
        if watcher.is_stopped() {
            break;
        }
        let left_s = (start.elapsed().as_secs_f64() * (1.0 - share) / share).ceil() as u64;
        let esr = students[students.len() - 1].recent_esr();
        let doing = format!("training, ESR {esr:.4}, {}:{:02} left", left_s / 60, left_s % 60);
        watcher.report(begun + (0.99 - begun) * share as f32, doing);
    }
    let scored = |student: Student| {
        let trained = student.finish(&data);
        let model = Model::of_trained(vec![trained.clone()]);
        let validation_esr =
            take.has_unheard_part().then(|| take.validate(|dry| model.play(dry, RATE)));
        Trained { validation_esr, ..trained }
    };
    Model::of_trained(students.into_par_iter().map(scored).collect())
}
