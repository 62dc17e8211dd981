//! What is played on each step of a bar.

use super::voice::Sound;
use crate::options::{Meter, Options, Pattern};

/// One letter for each step of four beats. A longer bar starts them again.
struct Drums {
    steps_per_beat: usize,
    kick: &'static str,
    snare: &'static str,
    /// A capital is an accent.
    hi_hat: &'static str,
}

fn drums_of(pattern: Pattern) -> Option<Drums> {
    let (steps_per_beat, [kick, snare, hi_hat]) = match pattern {
        Pattern::Click => return None,
        Pattern::Rock => (2, ["x...xx..", "..x...x.", "XxXxXxXx"]),
        Pattern::Shuffle => (3, ["x....xx.....", "...x.....x..", "X.xX.xX.xX.x"]),
        Pattern::Funk => (4, ["x..x..x...x.....", "....x..x....x...", "XxxxXxxxXxxxXxxx"]),
        Pattern::HalfTime => (2, ["x..x...x", "....x...", "XxXxXxXx"]),
        Pattern::Metal => (4, ["xxxxxxxxxxxxxxxx", "....x.......x...", "X...X...X...X..."]),
    };
    Some(Drums { steps_per_beat, kick, snare, hi_hat })
}

/// It holds for a whole bar.
pub struct Groove {
    pub meter: Meter,
    pub step_quarters: f64,
    subdivision: usize,
    drums: Option<Drums>,
}

impl Groove {
    pub fn of(options: &Options) -> Self {
        let (meter, subdivision) = (options.meter, usize::from(options.subdivision));
        let drums = drums_of(options.pattern);
        let drum_beat_quarters = if meter.is_compound() { 1.5 } else { 1.0 };
        let step_quarters = match &drums {
            Some(drums) => drum_beat_quarters / drums.steps_per_beat as f64,
            None => meter.beat_quarters() / subdivision as f64,
        };
        Self { meter, step_quarters, subdivision, drums }
    }

    pub fn count_in(options: &Options) -> Self {
        Self::of(&Options { pattern: Pattern::Click, subdivision: 1, ..*options })
    }

    pub fn sounds_at(&self, step: usize) -> [Option<Sound>; 3] {
        let Some(Drums { kick, snare, hi_hat, .. }) = self.drums else {
            let steps_per_pulse = self.subdivision * if self.meter.is_compound() { 3 } else { 1 };
            let click = match step {
                0 => Sound::Downbeat,
                _ if step.is_multiple_of(steps_per_pulse) => Sound::Beat,
                _ => Sound::Subdivision,
            };
            return [Some(click), None, None];
        };
        let letter = |row: &str| row.as_bytes()[step % row.len()];
        let hi_hat = match letter(hi_hat) {
            b'X' => Some(Sound::HiHat),
            b'x' => Some(Sound::SoftHiHat),
            _ => None,
        };
        let hit = |row, sound| (letter(row) == b'x').then_some(sound);
        [hit(kick, Sound::Kick), hit(snare, Sound::Snare), hi_hat]
    }
}
