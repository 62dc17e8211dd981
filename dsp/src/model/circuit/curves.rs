//! The two diode laws, solved against a load line.
//!
//! Each is also rounded off by `slew`, the distance that its drive moves in a short time. A fast
//! edge is thus spread over a few samples, and a slow one is left as it is.

use std::f32::consts::{LN_2, LOG2_E};

use fearless_simd::{f32x16, i32x16, prelude::*};

/// Twice `drive` where that is far above zero, and nothing where it is far below; less `at_rest`.
#[inline(always)]
pub fn knee<S: Simd>(
    drive: f32x16<S>,
    slew: f32x16<S>,
    width_squared: f32x16<S>,
    at_rest: f32x16<S>,
) -> f32x16<S> {
    (drive - at_rest) + slew.mul_add(slew, drive.mul_add(drive, width_squared)).sqrt()
}

/// A junction bends about as a knee of width 4 does, and is rounded off as that would be.
#[inline(always)]
pub fn junction<S: Simd>(drive: f32x16<S>, slew: f32x16<S>) -> f32x16<S> {
    let square = drive.mul_add(drive, 16.0);
    (slew.mul_add(slew, square).sqrt() - square.sqrt()).mul_add(0.5, omega(drive))
}

/// The Wright omega function, which solves `w + ln w = drive`.
///
/// It is two curves that meet at 1. The lower is within 1% of `w`, so that a diode leaks no more
/// than it should. The upper is within 0.25, which is a hundredth of a volt across the diode.
#[inline(always)]
fn omega<S: Simd>(drive: f32x16<S>) -> f32x16<S> {
    let growth = exp2(drive.min(1.0).max(-60.0) * LOG2_E);
    let lower = growth / growth.mul_add(0.128_906, 2.0).mul_add(growth, 1.0).sqrt();
    let past = (drive - 1.0).max(0.0);
    let upper = log2(past.mul_add(0.7, 1.0).mul_add(past, 1.0)).mul_add(-0.5 * LN_2, past);
    lower + upper
}

/// Within 0.03%. It and its slope have no step.
#[inline(always)]
fn exp2<S: Simd>(power: f32x16<S>) -> f32x16<S> {
    let whole = power.floor();
    let rest = power - whole;
    let exponent: i32x16<S> = whole.mul_add(8_388_608.0, 1_065_353_216.0).to_int();
    let curve = rest.mul_add(0.078_7, 0.226_067).mul_add(rest * rest, rest.mul_add(0.695_233, 1.0));
    curve * exponent.bitcast::<f32x16<S>>()
}

/// Of a positive number, within 0.003. It and its slope have no step.
#[inline(always)]
fn log2<S: Simd>(value: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = value.bitcast();
    let whole: f32x16<S> = ((bits >> 23) - 127).to_float();
    let rest = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast::<f32x16<S>>() - 1.0;
    rest.mul_add(0.15, -0.575).mul_add(rest * rest, rest.mul_add(1.425, whole))
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;

    #[test]
    fn omega_solves_its_equation() {
        for step in -300..1200 {
            let wanted = (f64::from(step) / 100.0).exp();
            let drive = (wanted + wanted.ln()) as f32;
            let got = dispatch!(crate::simd::level(), simd => omega(f32x16::splat(simd, drive))[0]);
            let allowed = if drive < 1.0 { 0.01 * wanted } else { 0.27 };
            assert!((f64::from(got) - wanted).abs() < allowed, "{drive}: {got} against {wanted}");
        }
    }
}
