//! Steadies the pitch that the tuner shows.

use std::collections::VecDeque;

/// The needle shows the median of this many readings.
const READINGS: usize = 5;
const HOLD_S: f64 = 0.8;
/// A rise in level by this factor is a new pluck.
const PLUCK: f64 = 1.5;
/// Under this share of its peak, a note is dying.
const DYING: f64 = 0.25;

#[derive(Default)]
pub struct Needle {
    readings: VecDeque<f64>,
    last_heard: f64,
    /// The extremes of the level since the last pluck.
    loudest: f64,
    quietest: f64,
}

impl Needle {
    pub fn hear(&mut self, hertz: Option<f64>, level: f64, now: f64) {
        if level > PLUCK * self.quietest {
            (self.loudest, self.quietest) = (level, level);
        }
        (self.loudest, self.quietest) = (self.loudest.max(level), self.quietest.min(level));
        let Some(hertz) = hertz else { return };
        // As a note decays into mains hum, the detector finds a subharmonic common to the two.
        if level < DYING * self.loudest && self.median().is_some_and(|note| hertz < 0.6 * note) {
            return;
        }
        self.readings.truncate(if self.hertz(now).is_some() { READINGS - 1 } else { 0 });
        self.readings.push_front(hertz);
        self.last_heard = now;
    }

    pub fn hertz(&self, now: f64) -> Option<f64> {
        self.median().filter(|_| now - self.last_heard <= HOLD_S)
    }

    fn median(&self) -> Option<f64> {
        let mut sorted = Vec::from(self.readings.clone());
        sorted.sort_by(f64::total_cmp);
        sorted.get(sorted.len() / 2).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dying_note_is_not_taken_for_hum_but_a_soft_low_pluck_is_heard() {
        let (mut needle, mut now) = (Needle::default(), 0.0);
        let mut second_of = |hertz, level| {
            for _ in 0..30 {
                now += 1.0 / 30.0;
                needle.hear(Some(hertz), level, now);
            }
            needle.hertz(now)
        };
        assert_eq!(second_of(329.6, 0.1), Some(329.6));
        assert_eq!(second_of(329.0, 0.01), Some(329.0));
        assert_eq!(second_of(65.9, 0.002), None);
        assert_eq!(second_of(65.9, 0.002), None);
        assert_eq!(second_of(82.4, 0.01), Some(82.4));
    }
}
