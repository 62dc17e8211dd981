//! Decibels and gains.

pub fn db_to_gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// Silence gives -300 dB, so that the result is always finite.
pub fn gain_to_db(gain: f64) -> f64 {
    20.0 * gain.max(1e-15).log10()
}
