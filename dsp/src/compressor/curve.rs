//! What both types of compressor share: a soft knee, and the holding of peaks.

const KNEE_DB: f32 = 10.0;
/// Longer than half a period of a bass's low B, so that the gain does not follow the wave.
pub const HOLD_S: f64 = 0.02;
/// A peak this near the held one holds it on: samples seldom hit the very top of a wave.
pub const SAME_PEAK: f32 = 0.98;

/// Over the amount's travel the threshold falls from -12 to -36 dBFS, and the ratio rises from 1 to 8.
#[inline]
pub fn reduction_db(level_db: f32, amount: f32) -> f32 {
    let (threshold_db, ratio) = (-12.0 - 24.0 * amount, 1.0 + 7.0 * amount);
    let into_knee_db = (level_db - threshold_db + KNEE_DB / 2.0).max(0.0);
    let over_db = match into_knee_db < KNEE_DB {
        true => into_knee_db * into_knee_db / (2.0 * KNEE_DB),
        false => level_db - threshold_db,
    };
    over_db * (1.0 - ratio.recip())
}
