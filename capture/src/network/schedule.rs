//! How much work each setting does. It is counted in steps and never in seconds of computing, so
//! that a seed always gives the same file.

use brasa_dsp::model::nam::a2::Size;

use crate::cascade::Effort;

/// How well the cascade that teaches is fitted.
pub enum Teacher {
    Sketch,
    StandardCapture,
}

pub struct Schedule {
    pub teacher: Teacher,
    /// About how much of the time the teacher's fit takes.
    pub teacher_share: f32,
    /// How much playing the teacher answers.
    pub material_s: f64,
    /// For Lite and for Full.
    steps: [usize; 2],
}

impl Schedule {
    pub fn of(effort: Effort) -> Self {
        let (teacher, teacher_share, material_s, steps) = match effort {
            Effort::Quick => (Teacher::Sketch, 0.3, 120.0, [4000, 1700]),
            Effort::Standard => (Teacher::Sketch, 0.15, 200.0, [6500, 4200]),
            Effort::Thorough => (Teacher::StandardCapture, 0.08, 900.0, [70_000, 45_000]),
        };
        Self { teacher, teacher_share, material_s, steps }
    }

    pub fn steps(&self, size: Size) -> usize {
        self.steps[size as usize]
    }
}

/// For Lite and for Full.
const PEAK_RATES: [f32; 2] = [0.006, 0.0028];

/// The learning rate at `step` of `steps`: a short ramp up, a level stretch, and a line down to nothing.
pub fn rate(size: Size, step: usize, steps: usize) -> f32 {
    const WARM_UP_STEPS: f32 = 100.0;
    const FALLING_SHARE: f32 = 0.7;
    let (rising, left) = ((step + 1) as f32 / WARM_UP_STEPS, 1.0 - step as f32 / steps as f32);
    PEAK_RATES[size as usize] * rising.min(1.0) * (left / FALLING_SHARE).min(1.0)
}

/// Left alone, the weights grow tenfold, and each step then counts for less. So at the peak rate they
/// forget their past within a share of the run, but never in fewer than some hundreds of steps.
pub fn weight_decay(size: Size, steps: usize) -> f32 {
    let memory_steps = (0.28 * steps as f32).max(700.0);
    (PEAK_RATES[size as usize] * memory_steps).recip()
}

/// In a step. Many small steps do better than a few large ones.
pub const MOST_STRETCHES: usize = 2;

/// The stretches of a step once `done` of the steps are (batch-size warm-up). Full is most of the
/// work, and while its error is still large, a second stretch adds little to a step.
pub fn stretches(size: Size, done: f64) -> usize {
    if size == Size::Full && done < 0.45 { 1 } else { MOST_STRETCHES }
}

/// The share of ordinary stretches that come from the take once `done` of the steps are. The teacher
/// comes first, and has less of a say the further it is from the take.
pub fn take_share(done: f64, teacher_esr: f64) -> f64 {
    let doubt = ((teacher_esr - 0.02) / 0.1).clamp(0.0, 1.0);
    if done < 0.1 - 0.07 * doubt { 0.0 } else { 0.9 + 0.05 * doubt }
}
