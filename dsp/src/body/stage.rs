//! A body in the rig.

use super::{Body, MOST_PEAKS, Peak};
use crate::Processor;
use crate::filter::{Section, State};
use crate::measure::{db_to_gain, guitar_weights};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::spectrum::Complex;

/// The levels take too long to work out while playing, so they are tabulated at this many sizes.
const SIZES: usize = 9;

/// What loudness matching needs to know of a body at one size.
#[derive(Clone, Copy)]
struct Level {
    /// Makes the body alone as loud as the input.
    gain: f64,
    /// Of the input and the body's output, which decides how loud a mix of them is.
    correlation: f64,
}

#[derive(Clone, Copy)]
pub struct Resonator {
    count: usize,
    peaks: [Peak; MOST_PEAKS],
    /// It mixes the body with the input. Scaling the peaks' gains instead would let what rings in one
    /// section burst out of the next, where peaks are stacked.
    amount: Ramp,
    size: Ramp,
    levels: [Level; SIZES],
    /// At the present size.
    level: Level,
    sections: [Section; MOST_PEAKS],
    states: [State; MOST_PEAKS],
    /// Of the input and of the body.
    gains: [f64; 2],
    rate: f64,
}

/// A larger body resonates lower.
fn section(peak: Peak, size: f64, rate: f64) -> Section {
    Peak { hertz: peak.hertz / size, bandwidth_hertz: peak.bandwidth_hertz / size, ..peak }
        .section(false, rate)
}

fn size_range() -> (f64, f64) {
    let (low, high) = Control::BodySize.spec().range.bounds();
    (low.into(), f64::from(high / low))
}

fn levels(peaks: &[Peak], rate: f64) -> [Level; SIZES] {
    // Log-spaced frequencies, close enough together to resolve the narrowest peaks.
    let pitches = (0..1000)
        .map(|step| 20.0 * (f64::from(step) / 100.0).exp2())
        .take_while(|&hertz| hertz < 0.49 * rate);
    let weighted: Vec<(f64, f64)> = pitches
        .clone()
        .zip(guitar_weights(pitches))
        .map(|(hertz, weight)| (hertz, hertz * weight))
        .collect();
    std::array::from_fn(|index| {
        let size = size_range().0 * size_range().1.powf(index as f64 / (SIZES - 1) as f64);
        let sections: Vec<Section> = peaks.iter().map(|&peak| section(peak, size, rate)).collect();
        let (mut total, mut power, mut in_phase) = (0.0, 0.0, 0.0);
        for &(hertz, weight) in &weighted {
            let response: Complex =
                sections.iter().map(|section| section.response(hertz, rate)).product();
            (total, power, in_phase) = (
                total + weight,
                power + weight * response.norm_sqr(),
                in_phase + weight * response.re,
            );
        }
        let gain = (total / power).sqrt();
        Level { gain, correlation: gain * in_phase / total }
    })
}

impl Resonator {
    /// With `raw` it has the body's own gain. Without, a guitar stays as loud as it was.
    pub fn new(body: &Body, raw: bool, rate: f64) -> Self {
        let count = body.peaks.len().min(MOST_PEAKS);
        let spare = Peak { hertz: 0.0, db: 0.0, bandwidth_hertz: 0.0 };
        let peaks = std::array::from_fn(|at| body.peaks.get(at).unwrap_or(&spare).held());
        let own = Level { gain: db_to_gain(body.gain_db), correlation: 1.0 };
        let mut stage = Self {
            count,
            peaks,
            amount: Ramp::new(1.0, rate),
            size: Ramp::new(1.0, rate),
            levels: if raw { [own; SIZES] } else { levels(&peaks[..count], rate) },
            level: own,
            sections: [Section::WIRE; MOST_PEAKS],
            states: [State::default(); MOST_PEAKS],
            gains: [0.0; 2],
            rate,
        };
        stage.reset();
        stage
    }

    /// The filters and the level for the present size.
    fn design(&mut self) {
        let size = f64::from(self.size.value());
        for (designed, &peak) in self.sections.iter_mut().zip(&self.peaks[..self.count]) {
            *designed = section(peak, size, self.rate);
        }
        let place = (size / size_range().0).log(size_range().1) * (SIZES - 1) as f64;
        let cell = (place as usize).min(SIZES - 2);
        let (below, above, share) = (self.levels[cell], self.levels[cell + 1], place - cell as f64);
        let gain = below.gain * (above.gain / below.gain).powf(share);
        let correlation = below.correlation + share * (above.correlation - below.correlation);
        self.level = Level { gain, correlation };
    }

    /// The gains for the present amount.
    fn mix(&mut self) {
        let (amount, Level { gain, correlation }) = (f64::from(self.amount.value()), self.level);
        let mixed = (1.0 - 2.0 * amount * (1.0 - amount) * (1.0 - correlation)).max(0.1).sqrt();
        self.gains = [(1.0 - amount) / mixed, amount * gain / mixed];
    }
}

impl Adjustable for Resonator {
    fn adjust(&mut self, settings: &Settings) {
        self.amount.set(settings[Control::BodyAmount]);
        self.size.set(settings[Control::BodySize]);
    }
}

impl Processor for Resonator {
    fn process(&mut self, samples: &mut [f32]) {
        for sample in samples {
            if self.amount.is_moving() || self.size.is_moving() {
                if self.size.is_moving() {
                    self.size.advance();
                    self.design();
                }
                self.amount.advance();
                self.mix();
            }
            let (input, stages) =
                (f64::from(*sample), self.sections[..self.count].iter().zip(&mut self.states));
            let body = stages.fold(input, |x, (section, state)| section.tick(state, x));
            *sample = (self.gains[0] * input + self.gains[1] * body) as f32;
        }
    }

    fn reset(&mut self) {
        self.amount.settle();
        self.size.settle();
        self.design();
        self.mix();
        self.states = [State::default(); MOST_PEAKS];
    }

    fn copy_state_from(&mut self, twin: &Self) {
        *self = *twin;
    }

    /// Until the narrowest peak has fallen by 60 dB in the largest body.
    fn tail_frames(&self) -> usize {
        let seconds = self.peaks[..self.count]
            .iter()
            .map(|peak| 4.4 / peak.bandwidth_hertz)
            .fold(0.0, f64::max);
        (seconds * self.rate) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_size_redesigns_the_filters() {
        let mut body = Resonator::new(&Body::published()[0].1, false, 48e3);
        // A filter that no design gives, so that any redesign shows.
        body.sections[0] = Section::WIRE;
        let mut is_redesigned_by = |control| {
            body.adjust(&Settings::default().with(control, 0.6));
            body.process(&mut [0.0; 2000]);
            (body.sections[0].response(1000.0, 48e3) - 1.0).norm() > 1e-12
        };
        assert!(!is_redesigned_by(Control::BodyAmount) && is_redesigned_by(Control::BodySize));
    }
}
