//! The delay that the bridge adds against input that comes late (an adaptive jitter buffer).
//!
//! A lone gap adds little, since a player feels lag. Gaps that keep coming add more each time, and
//! what then proves not to be needed is given back.

/// What a lone gap adds. It doubles with each that follows within `WINDOW_S`.
const FIRST_STEP_S: f64 = 0.001;
const MOST_S: f64 = 0.1;
const WINDOW_S: f64 = 5.0;
/// Input in hand beyond this, all through a window, is not needed.
const KEPT_S: f64 = 0.004;

pub struct Margin {
    pub added_s: f64,
    step_s: f64,
    is_in_gap: bool,
    /// Since the last gap or window, and the least input that was left over meanwhile.
    calm_s: f64,
    least_spare_s: f64,
}

impl Margin {
    pub const NONE: Self = Self {
        added_s: 0.0,
        step_s: FIRST_STEP_S,
        is_in_gap: false,
        calm_s: 0.0,
        least_spare_s: f64::MAX,
    };

    /// For each callback: how long it was, whether it ran out of input, and how much it left.
    /// Returns whether a gap has just ended.
    pub fn observe(&mut self, block_s: f64, has_missed: bool, spare_s: f64) -> bool {
        let has_gap_ended = self.is_in_gap && !has_missed;
        if has_missed {
            self.is_in_gap = true;
        } else if has_gap_ended {
            let added_s = MOST_S.min(self.added_s + self.step_s);
            *self = Self { added_s, step_s: MOST_S.min(2.0 * self.step_s), ..Self::NONE };
        } else if self.calm_s > WINDOW_S {
            let unneeded_s = (self.least_spare_s - KEPT_S).clamp(0.0, self.added_s);
            // The delay follows slowly, so the next window will see some of this again.
            *self = Self { added_s: self.added_s - 0.25 * unneeded_s, ..Self::NONE };
        } else {
            (self.calm_s, self.least_spare_s) =
                (self.calm_s + block_s, self.least_spare_s.min(spare_s));
        }
        has_gap_ended
    }
}
