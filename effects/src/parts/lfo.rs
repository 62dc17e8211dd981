//! A low-frequency oscillator, and the shapes of its wave.

use brasa_dsp::block::SongPosition;
use brasa_dsp::ramp::SMOOTHING_S;

/// Out of step with the song, it catches up with this time constant, and at most this much faster
/// or slower than it should run.
const CATCH_UP_S: f64 = 0.05;
const MOST_CATCH_UP_HERTZ: f64 = 2.0;
/// It catches up only once it is this near its speed, so that a heavy rotor takes its time.
const NEAR_SPEED: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Speed {
    pub hertz: f64,
    /// While a DAW plays, a cycle begins at every multiple of this many beats.
    pub song_beats: Option<f64>,
}

impl Speed {
    pub fn free(hertz: f64) -> Self {
        Self { hertz, song_beats: None }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { hertz: self.hertz * factor, song_beats: self.song_beats.map(|beats| beats / factor) }
    }
}

#[derive(Clone, Copy)]
pub struct Lfo {
    speed: Speed,
    /// In cycles.
    phase: f64,
    /// Cycles per frame, and the share of the way to the wanted speed that this goes in a frame.
    step: f64,
    agility: f64,
    /// It has not been heard since it stopped, so it may jump.
    is_fresh: bool,
    rate: f64,
}

impl Lfo {
    pub fn new(rate: f64) -> Self {
        Self::with_inertia(SMOOTHING_S, rate)
    }

    /// Its speed changes with this time constant.
    pub fn with_inertia(seconds: f64, rate: f64) -> Self {
        let agility = (seconds * rate).recip();
        Self { speed: Speed::free(0.0), phase: 0.0, step: 0.0, agility, is_fresh: true, rate }
    }

    pub fn set(&mut self, speed: Speed) {
        self.speed = speed;
    }

    pub fn reset(&mut self) {
        self.phase = 0.0;
        self.is_fresh = true;
    }

    pub fn skip(&mut self, frames: usize) {
        self.phase = (self.phase + frames as f64 * self.speed.hertz / self.rate).rem_euclid(1.0);
        self.is_fresh = true;
    }

    /// The phase of each of the next frames, in cycles.
    pub fn fill(&mut self, phases: &mut [f32], song: Option<SongPosition>) {
        let lock = self.speed.song_beats.zip(song);
        let song_phase = lock.map(|(beats, song)| (song.beats / beats).rem_euclid(1.0));
        let goal =
            lock.map_or(self.speed.hertz / self.rate, |(beats, song)| song.beats_per_frame / beats);
        if std::mem::take(&mut self.is_fresh) {
            self.step = goal;
            self.phase = song_phase.unwrap_or(self.phase);
        }
        let lag = song_phase.map(|wanted| (wanted - self.phase + 0.5).rem_euclid(1.0) - 0.5);
        let is_steady = (self.step - goal).abs() < 1e-12 && lag.is_none_or(|lag| lag.abs() < 1e-9);
        if is_steady {
            for (frame, phase) in (0..).zip(&mut *phases) {
                *phase = (self.phase + f64::from(frame) * goal) as f32;
            }
            self.phase += phases.len() as f64 * goal;
        } else {
            self.approach(goal, lag, phases);
        }
        self.phase = self.phase.rem_euclid(1.0);
    }

    /// Towards a step of `goal`, and towards the song if it lags that.
    fn approach(&mut self, goal: f64, mut lag: Option<f64>, phases: &mut [f32]) {
        let (share, most) = ((CATCH_UP_S * self.rate).recip(), MOST_CATCH_UP_HERTZ / self.rate);
        for phase in phases {
            *phase = self.phase as f32;
            self.step += self.agility * (goal - self.step);
            let mut step = self.step;
            if let Some(lag) = &mut lag {
                if (goal - step).abs() < NEAR_SPEED * goal {
                    step += (share * *lag).clamp(-most, most);
                }
                *lag += goal - step;
            }
            self.phase += step;
        }
    }
}

/// To the nearest whole number, in a form that runs in vectors on every processor.
#[inline(always)]
fn rounded(value: f32) -> f32 {
    const NO_FRACTION_LEFT: f32 = 12_582_912.0;
    (value + NO_FRACTION_LEFT) - NO_FRACTION_LEFT
}

/// Like the other shapes, it is 1 at the start of a cycle and -1 in the middle.
#[inline(always)]
pub fn triangle(phase: f32) -> f32 {
    1.0 - 4.0 * (phase - rounded(phase)).abs()
}

/// A triangle whose corners are worn off, as a pedal's capacitors leave it.
#[inline(always)]
pub fn soft_triangle(phase: f32) -> f32 {
    let x = triangle(phase);
    x * (9.0 - x.powi(8)) / 8.0
}

/// Within 4e-6, by Taylor's series.
#[inline(always)]
pub fn cosine(phase: f32) -> f32 {
    let x = std::f32::consts::FRAC_PI_2 * triangle(phase);
    let square = x * x;
    let terms = [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    x * terms.into_iter().reduce(|sum, term| sum * square + term).unwrap_or(1.0)
}

/// 2 to the power of up to 4 either way, within 0.05%. It is smooth, and runs in vectors.
#[inline(always)]
pub fn octaves(power: f32) -> f32 {
    let x = power * (std::f32::consts::LN_2 / 16.0);
    let sixteenth_root = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x / 24.0)));
    sixteenth_root.powi(16)
}
