//! A PI controller that holds the bridge's delay by reading a little faster or slower.

/// The delay may wander this far before it counts as drift.
const DEAD_BAND_S: f64 = 0.0005;
const SMOOTHING_S: f64 = 0.5;
/// The controller's natural frequency in radians a second. It is critically damped.
const LOOP_FREQUENCY: f64 = 0.25;
/// 3.5 cents, and ten times what two crystals differ by.
const MOST_CORRECTION: f64 = 0.002;

#[derive(Default)]
pub struct Controller {
    /// The delay less its target, smoothed.
    pub error_s: f64,
    pub has_seen_drift: bool,
    /// The share by which the input's clock is found to be fast.
    drift: f64,
    /// The share by which to read faster.
    pub correction: f64,
}

impl Controller {
    pub fn observe(&mut self, error_s: f64, elapsed_s: f64) {
        self.error_s += (elapsed_s / SMOOTHING_S).min(1.0) * (error_s - self.error_s);
        self.has_seen_drift |= self.error_s.abs() > DEAD_BAND_S;
        if self.has_seen_drift {
            let wanted = 2.0 * LOOP_FREQUENCY * self.error_s + self.drift;
            self.correction = wanted.clamp(-MOST_CORRECTION, MOST_CORRECTION);
            // Integrating while at the limit would overshoot afterwards (wind-up).
            if wanted == self.correction {
                self.drift += LOOP_FREQUENCY.powi(2) * self.error_s * elapsed_s;
            }
        }
    }
}
