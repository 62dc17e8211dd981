//! Lining two amps up in time and polarity, so that they add and do not comb.

use super::gear::Gear;
use crate::delay::Delay;
use crate::filter::{Chain, Section};
use crate::measure::scale;
use crate::model::{Position, Stage};
use crate::settings::{Adjustable, Settings};
use crate::{Processor, Random, denormals, spectrum};

const PROBE_S: f64 = 0.25;
/// Room for a microphone three metres from its speaker.
const MOST_LAG_S: f64 = 0.01;
/// Less is no comb that can be heard, and an all-pass this short would ring at half the rate.
const LEAST_LAG_FRAMES: f64 = 0.1;

/// A delay of any length, and a polarity. The fraction of a frame is an all-pass, which unlike
/// interpolation takes no treble.
#[derive(Clone)]
pub struct Shift {
    line: Delay,
    whole_frames: usize,
    fraction: Option<Chain<1>>,
    is_inverted: bool,
}

impl Shift {
    pub fn new(frames: f64, is_inverted: bool, rate: f64) -> Self {
        let is_whole = (frames - frames.round()).abs() < LEAST_LAG_FRAMES;
        // A first-order Thiran all-pass has its flattest delay at about one frame.
        let whole = if is_whole { frames } else { frames - 1.0 }.round().max(0.0);
        let all_pass = || Section::first_order(2.0 * rate / (frames - whole), [-1.0, 1.0], rate);
        Self {
            line: Delay::new(whole as usize),
            whole_frames: whole as usize,
            fraction: (!is_whole).then(|| Chain::new([all_pass()])),
            is_inverted,
        }
    }

    /// For amp A and for amp B. The earlier one waits, since neither can be played sooner.
    pub fn aligning(gear: &Gear, rate: f64) -> [Self; 2] {
        let answer = |position| Some(answer_to_noise(gear.amp(position, rate)?, rate));
        let answers =
            gear.amp_b.as_ref().and_then(|_| answer(Position::Amp).zip(answer(Position::AmpB)));
        let found =
            answers.map(|(a, b)| spectrum::best_match(&b, &a, (MOST_LAG_S * rate) as usize));
        // A model that overflows matches nothing.
        let found = found.filter(|found| found.lag_frames.is_finite());
        let (lag, is_inverted) =
            found.map_or((0.0, false), |found| (found.lag_frames, found.inverted));
        [Self::new(lag.max(0.0), false, rate), Self::new((-lag).max(0.0), is_inverted, rate)]
    }
}

/// The stage's output for noise with a guitar's band and level. A note would not do: its
/// correlation peaks again at every period.
fn answer_to_noise(mut stage: Stage, rate: f64) -> Vec<f32> {
    let mut samples = Random::new(1).noise((PROBE_S * rate) as usize);
    Chain::new([Section::high_pass(100.0, rate), Section::low_pass(3000.0, rate)])
        .process(&mut samples);
    let gain = 0.03 / crate::measure::rms(&samples);
    scale(&mut samples, gain);
    samples.resize(samples.len() + stage.latency_frames(), 0.0);
    denormals::flushed(|| stage.process(&mut samples));
    let mut answer = samples.split_off(stage.latency_frames());
    Chain::new([Section::high_pass(100.0, rate)]).process(&mut answer);
    answer
}

impl Adjustable for Shift {
    fn adjust(&mut self, _: &Settings) {}
}

impl Processor for Shift {
    fn process(&mut self, samples: &mut [f32]) {
        self.line.shift(samples, self.whole_frames);
        self.fraction.iter_mut().for_each(|all_pass| all_pass.process(samples));
        if self.is_inverted {
            scale(samples, -1.0);
        }
    }

    fn reset(&mut self) {
        self.line.reset();
        self.fraction.iter_mut().for_each(Chain::reset);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.line.copy_state_from(&twin.line);
        self.fraction = twin.fraction;
    }
}
