//! A tempo from taps of the foot.

use std::time::Instant;

use brasa_dsp::settings::Control;

/// The tempo is the mean of this many beats at most.
const MOST_BEATS: usize = 4;
/// A beat that is off their mean by more than this share starts a new tempo.
const MOST_CHANGE: f64 = 0.3;

/// When something came. The store hears of it later, and in a bounce the clock means nothing.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    /// After this many seconds of audio.
    Played(f64),
    Clock(Instant),
}

impl Moment {
    /// Endless between moments of different kinds.
    pub fn seconds_since(self, earlier: Self) -> f64 {
        match (earlier, self) {
            (Self::Played(earlier), Self::Played(now)) => now - earlier,
            (Self::Clock(earlier), Self::Clock(now)) => (now - earlier).as_secs_f64(),
            _ => f64::MAX,
        }
    }
}

#[derive(Default)]
pub struct TapTempo {
    last: Option<Moment>,
    /// The newest last.
    beats_s: Vec<f64>,
}

impl TapTempo {
    /// In beats per minute, from the second tap on.
    pub fn tap(&mut self, now: Moment) -> Option<f32> {
        let beat_s = self.last.map_or(f64::MAX, |last| now.seconds_since(last));
        let (slowest, fastest) = Control::Tempo.spec().range.bounds();
        let tempo = (60.0 / beat_s) as f32;
        // Too soon for a beat: contact bounce.
        if tempo > fastest {
            return None;
        }
        self.last = Some(now);
        let mean = |beats: &[f64]| beats.iter().sum::<f64>() / beats.len() as f64;
        if tempo < slowest {
            self.beats_s.clear();
            return None;
        }
        if (beat_s / mean(&self.beats_s) - 1.0).abs() > MOST_CHANGE {
            self.beats_s.clear();
        }
        self.beats_s.drain(..(self.beats_s.len() + 1).saturating_sub(MOST_BEATS));
        self.beats_s.push(beat_s);
        Some((60.0 / mean(&self.beats_s)) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_are_averaged_until_the_tempo_changes_or_the_foot_rests() {
        let mut taps = TapTempo::default();
        let tempos = [1.0, 1.48, 1.49, 2.0, 3.0, 4.0, 9.0, 9.4]
            .map(|seconds| taps.tap(Moment::Played(seconds)));
        let wanted =
            [None, Some(125.0), None, Some(120.0), Some(60.0), Some(60.0), None, Some(150.0)];
        assert_eq!(tempos, wanted);
    }
}
