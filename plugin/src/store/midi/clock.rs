//! A tempo from MIDI clock.

use super::tap_tempo::Moment;

const TICKS_PER_BEAT: usize = 24;
/// The tempo is fitted to this many ticks, which evens out the jitter of USB and of audio blocks.
const WINDOW: usize = 2 * TICKS_PER_BEAT;
/// No tempo is this slow, so the clock has stopped in between.
const LONGEST_TICK_S: f64 = 0.25;
/// A change of tempo moves every echo's time, so a smaller difference is left alone.
const LEAST_CHANGE_BPM: f32 = 0.3;

/// Safe on the audio thread.
pub struct ClockFollower {
    last: Option<Moment>,
    /// The time from each tick to the next, in seconds, in a ring.
    gaps_s: [f64; WINDOW],
    gaps_seen: usize,
}

impl Default for ClockFollower {
    fn default() -> Self {
        Self { last: None, gaps_s: [0.0; WINDOW], gaps_seen: 0 }
    }
}

impl ClockFollower {
    /// Once in each beat, returns the tempo if `present` is not near it.
    pub fn tick(&mut self, now: Moment, present: impl FnOnce() -> f32) -> Option<f32> {
        let gap_s = self.last.replace(now).map_or(f64::MAX, |last| now.seconds_since(last));
        if gap_s > LONGEST_TICK_S {
            self.gaps_seen = 0;
            return None;
        }
        self.gaps_s[self.gaps_seen % WINDOW] = gap_s;
        self.gaps_seen += 1;
        if self.gaps_seen < WINDOW || !self.gaps_seen.is_multiple_of(TICKS_PER_BEAT) {
            return None;
        }
        // The slope of the least-squares line through the ticks is this weighted mean of their gaps.
        let (mut sum_s, mut weights) = (0.0, 0.0);
        for age in 0..WINDOW {
            let weight = ((age + 1) * (WINDOW - age)) as f64;
            sum_s += weight * self.gaps_s[(self.gaps_seen + age) % WINDOW];
            weights += weight;
        }
        let tempo = (60.0 * weights / (sum_s * TICKS_PER_BEAT as f64)) as f32;
        let is_new = tempo.is_finite() && (tempo - present()).abs() > LEAST_CHANGE_BPM;
        is_new.then_some((10.0 * tempo).round() / 10.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jittery_clock_sets_the_tempo_once() {
        let (mut follower, mut random) = (ClockFollower::default(), brasa_dsp::Random::new(1));
        let (mut tempo, mut changes) = (120.0, 0);
        for tick in 0..24 * 60 {
            let late_s = 0.002 * random.unit();
            let now = Moment::Played(f64::from(tick) * 60.0 / (24.0 * 93.0) + late_s);
            if let Some(new) = follower.tick(now, || tempo) {
                tempo = new;
                changes += 1;
            }
        }
        assert!((tempo - 93.0).abs() < 0.11 && changes == 1, "{tempo} after {changes}");
    }
}
