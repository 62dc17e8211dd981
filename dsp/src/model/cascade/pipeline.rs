//! All stages at once, one in each lane.
//!
//! Each SIMD lane works a few samples behind the one before, so that no lane waits for its input
//! (software pipelining). A turn advances every lane by one sample. The pipeline is filled and
//! drained within every call, so this adds no delay.

use fearless_simd::{Level, dispatch, f32x8, f32x16, prelude::*};

use super::step::{COEFFICIENTS, Coefficients, STATES, State, finish, prepare, settle};
use super::{MOST_STAGES, Stage};
use crate::Processor;
use crate::simd::{self, Aligned};

/// Each half of a step works on what the other made this many turns ago, which covers its latency.
const AHEAD: usize = 2;
/// Samples between neighbouring lanes.
const SKEW: usize = 2 * AHEAD;
const MOST_SAMPLES: usize = 256;
const MOST_TURNS: usize = MOST_SAMPLES + SKEW * MOST_STAGES;

pub struct Pipeline {
    /// The drives of every turn. Picking the result's lane out on the spot would stall each turn.
    drives: Aligned,
    level: Level,
    stages: usize,
    /// During a glide, the target values.
    coefficients: Coefficients<[f32; MOST_STAGES]>,
    /// How they change with each sample of a glide, and how many samples are left of it.
    slopes: Coefficients<[f32; MOST_STAGES]>,
    gliding_samples: usize,
    rate: f64,
    state: State<[f32; MOST_STAGES]>,
}

impl Pipeline {
    /// `rate` is the rate at which it runs, oversampling included.
    pub fn new(stages: &[Stage], rate: f64) -> Self {
        let mut pipeline = Self {
            drives: Aligned::zeros(MOST_TURNS * MOST_STAGES),
            level: simd::level(),
            stages: stages.len(),
            coefficients: [[0.0; MOST_STAGES]; COEFFICIENTS],
            slopes: [[0.0; MOST_STAGES]; COEFFICIENTS],
            gliding_samples: 0,
            rate,
            state: [[0.0; MOST_STAGES]; STATES],
        };
        pipeline.glide_to(stages, 0);
        pipeline
    }

    /// Moves every coefficient in a straight line to that of `stages`, over the next `samples`. The
    /// glide before must have ended, and no call of `process` may run past this one's end.
    pub(super) fn glide_to(&mut self, stages: &[Stage], samples: usize) {
        let share = (samples.max(1) as f32).recip();
        for (lane, stage) in stages.iter().enumerate() {
            let columns = self.coefficients.iter_mut().zip(&mut self.slopes);
            for ((lanes, slopes), value) in columns.zip(stage.coefficients(self.rate)) {
                slopes[lane] = share * (value as f32 - lanes[lane]);
                lanes[lane] = value as f32;
            }
        }
        self.gliding_samples = samples;
    }

    /// `LAST` is the vector's last lane.
    #[inline(always)]
    fn run<S: Simd, V: SimdFloat<S, Element = f32>, const LAST: usize, const GLIDES: bool>(
        &mut self,
        simd: S,
        samples: &mut [f32],
    ) {
        let zero = V::splat(simd, 0.0);
        // Only constant indices touch these, or they would stay in memory and not in registers.
        let mut c: Coefficients<V> =
            std::array::from_fn(|at| V::from_slice(simd, &self.coefficients[at][..V::LEN]));
        let mut state: State<V> =
            std::array::from_fn(|at| V::from_slice(simd, &self.state[at][..V::LEN]));
        settle(simd, &mut c);

        let (count, result_lane) = (samples.len(), (self.stages - 1).min(LAST));
        let lag = SKEW * result_lane + AHEAD;
        let mut places = V::from_fn(simd, |lane| -((SKEW * lane) as f32));
        let mut slopes = [zero; COEFFICIENTS];
        if GLIDES {
            for (at, (c, slope)) in c.iter_mut().zip(&mut slopes).enumerate() {
                *slope = V::from_slice(simd, &self.slopes[at][..V::LEN]);
                *c = slope.mul_add(places - self.gliding_samples as f32, *c);
                *slope *= AHEAD as f32;
            }
            self.gliding_samples = self.gliding_samples.saturating_sub(count);
        }
        let mut pending_steps = [([zero; 3], [zero; 2]); AHEAD];
        let turns =
            (0..count + lag).step_by(AHEAD).zip(self.drives.chunks_exact_mut(AHEAD * V::LEN));
        for (time, drives) in turns {
            let is_full = time >= lag && time + AHEAD <= count;
            for (index, (prepared, finished)) in pending_steps.iter_mut().enumerate() {
                let fresh = V::splat(simd, samples.get(time + index).copied().unwrap_or(0.0));
                let input = [zero.slide::<LAST>(finished[0]), fresh.slide::<LAST>(finished[1])];
                let before = state;
                let done = finish(&c, &mut state, *prepared);
                if !is_full {
                    keep_idle(&mut state, before, places - (AHEAD - index) as f32, count);
                }
                let before = state;
                (*prepared, *finished) =
                    (prepare(&c, &mut state, input), [done.drive, done.output]);
                if !is_full {
                    keep_idle(&mut state, before, places + index as f32, count);
                }
                done.drive.store_slice(&mut drives[index * V::LEN..][..V::LEN]);
            }
            places += AHEAD as f32;
            if GLIDES {
                for (c, slope) in c.iter_mut().zip(&slopes) {
                    *c += *slope;
                }
            }
        }
        for (sample, drives) in
            samples.iter_mut().zip(self.drives[lag * V::LEN..].chunks_exact(V::LEN))
        {
            *sample = drives[result_lane];
        }
        for (at, lanes) in self.state.iter_mut().enumerate() {
            state[at].store_slice(&mut lanes[..V::LEN]);
        }
    }
}

/// While the pipeline fills and drains, a lane whose place is outside the call keeps its state.
#[inline(always)]
fn keep_idle<S: Simd, V: SimdFloat<S, Element = f32>>(
    state: &mut State<V>,
    before: State<V>,
    places: V,
    count: usize,
) {
    let is_working = places.simd_ge(0.0) & places.simd_lt(count as f32);
    for (state, before) in state.iter_mut().zip(before) {
        *state = is_working.select(*state, before);
    }
}

impl Processor for Pipeline {
    fn process(&mut self, samples: &mut [f32]) {
        for chunk in samples.chunks_mut(MOST_SAMPLES) {
            dispatch!(self.level, simd => match (self.stages, self.gliding_samples) {
                (..=8, 0) => self.run::<_, f32x8<_>, 7, false>(simd, chunk),
                (..=8, _) => self.run::<_, f32x8<_>, 7, true>(simd, chunk),
                (_, 0) => self.run::<_, f32x16<_>, 15, false>(simd, chunk),
                _ => self.run::<_, f32x16<_>, 15, true>(simd, chunk),
            });
        }
    }

    fn reset(&mut self) {
        self.state = [[0.0; MOST_STAGES]; STATES];
    }

    fn copy_state_from(&mut self, twin: &Self) {
        (self.state, self.gliding_samples) = (twin.state, twin.gliding_samples);
        (self.coefficients, self.slopes) = (twin.coefficients, twin.slopes);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::Random;
    use crate::filter::Section;
    use crate::measure::{error_ratio, peak};
    use crate::model::cascade::{POLES, example};

    /// The stages as their fields describe them, one after another in double precision.
    fn plainly(stages: &[Stage], input: &[f32], rate: f64) -> Vec<f32> {
        let mut signal: Vec<[f64; 2]> = input.iter().map(|&sample| [0.0, sample.into()]).collect();
        for stage in stages {
            let overshoots = |x: f64, widening: f64| {
                let soft_abs = |x: f64, side: usize| (x * x + stage.knees[side] + widening).sqrt();
                [(x + 1.0 - soft_abs(x + 1.0, 0)) / 2.0, (x - 1.0 + soft_abs(x - 1.0, 1)) / 2.0]
            };
            let mut last = 0.0;
            let (mut poles, mut envelope, mut charge) = ([[0.0; 2]; POLES], 0.0, [0.0; 2]);
            for pair in &mut signal {
                let weighed = |weights: [f64; 2]| weights[0] * pair[0] + weights[1] * pair[1];
                let low_pass = |pole: usize| {
                    Section::first_order(TAU * stage.pole_hertz[pole], [0.0, 1.0], rate)
                };
                let lows = (0..POLES).map(|pole| {
                    low_pass(pole).tick(&mut poles[pole], weighed(stage.pole_weights[pole]))
                });
                let filtered = weighed(stage.direct) + lows.sum::<f64>();
                let sagged =
                    filtered * (1.0 - stage.sag_gain * envelope) + stage.sag_bias * envelope;
                let slew = (sagged - std::mem::replace(&mut last, sagged)) * rate * stage.edge_s;
                let drive = sagged - charge[1];
                envelope +=
                    (1.0 - (-TAU * stage.sag_hertz / rate).exp()) * (pair[1] * pair[1] - envelope);
                let over = [0, 1].map(|side| {
                    overshoots(drive + stage.bias, slew * slew)[side]
                        - overshoots(stage.bias, 0.0)[side]
                });
                let current = TAU / rate
                    * (stage.charge_hertz[0] * over[0] + stage.charge_hertz[1] * over[1]);
                charge = [(-TAU * stage.leak_hertz / rate).exp() * charge[0] + current, charge[0]];
                *pair = [drive, drive - over[0] - over[1]];
            }
        }
        signal.iter().map(|frame| frame[0] as f32).collect()
    }

    #[test]
    fn equals_the_plain_form_at_every_depth() {
        let input = Random::new(1).noise(5000);
        for depth in [0, 1, 7, 8, 15] {
            let (stages, mut got) = (example(depth, 1, 2).stages, input.clone());
            let mut pipeline = Pipeline::new(&stages, 192e3);
            got.chunks_mut(41).for_each(|block| pipeline.process(block));
            let error = error_ratio(&plainly(&stages, &input, 192e3), &got);
            assert!(error < 1e-7, "depth {depth}: {error}");
        }
    }

    #[test]
    fn absurd_values_stay_finite_and_silence_stays_silent() {
        let mut random = Random::new(3);
        for _ in 0..200 {
            let mut stages = example(7, 1, 2).stages;
            for stage in &mut stages {
                let arrays = [
                    &mut stage.direct[..],
                    &mut stage.pole_hertz,
                    stage.pole_weights.as_flattened_mut(),
                    &mut stage.knees,
                    &mut stage.charge_hertz,
                ];
                let singles = [
                    &mut stage.sag_hertz,
                    &mut stage.sag_gain,
                    &mut stage.sag_bias,
                    &mut stage.bias,
                    &mut stage.leak_hertz,
                    &mut stage.edge_s,
                ];
                for value in arrays.into_iter().flatten().chain(singles) {
                    *value = [*value, 0.0, -1e300, 1e300, f64::NAN][random.below(5)];
                }
            }
            let mut samples: Vec<f32> = [0.0; 100]
                .into_iter()
                .chain(random.noise(3000))
                .map(|sample| 1e3 * sample)
                .collect();
            Pipeline::new(&stages, 32e3).process(&mut samples);
            assert!(
                peak(&samples[..100]) == 0.0 && samples.iter().all(|sample| sample.abs() < 1e6)
            );
        }
    }
}
