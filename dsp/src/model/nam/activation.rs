//! Every activation function of NAM Core.

use fearless_simd::prelude::*;
use nam_rs::ActivationSpec;
use serde_json::{Value, json};

use super::known_keys;
use super::refusal::Refusal;
use crate::simd::tanh;

/// PyTorch's slope for a leaky function that names none.
const USUAL_SLOPE: f32 = 0.01;

/// The function of one channel.
#[derive(Clone, Copy)]
pub enum Curve {
    Tanh,
    FastTanh,
    Sigmoid,
    Silu,
    Hardswish,
    Softsign,
    /// The identity between two knees, with a slope of its own beyond each.
    Kinked {
        knees: [f32; 2],
        slopes: [f32; 2],
    },
}

impl Curve {
    fn rectifier(slope: f32) -> Self {
        Self::Kinked { knees: [0.0; 2], slopes: [slope, 1.0] }
    }

    #[inline(always)]
    pub fn apply<S: Simd, V: SimdFloat<S, Element = f32>>(self, x: V) -> V {
        match self {
            Self::Tanh => tanh(x),
            // The format defines this function by these coefficients. It is up to 5e-4 off tanh.
            Self::FastTanh => {
                let (size, square) = (x.abs(), x * x);
                let above = size.mul_add(0.821_226_7, 0.893_229_84) * square;
                let below = size.mul_add(0.814_642_7, 1.0) * size * (square + 2.445_066_5);
                x * (size + 1.0).mul_add(2.455_507_5, above) / (below + 2.445_066_5)
            }
            Self::Sigmoid => tanh(x * 0.5).mul_add(0.5, 0.5),
            Self::Silu => x * tanh(x * 0.5).mul_add(0.5, 0.5),
            Self::Hardswish => x * x.mul_add(1.0 / 6.0, 0.5).max(0.0).min(1.0),
            Self::Softsign => x / (x.abs() + 1.0),
            Self::Kinked { knees: [low, high], slopes: [below, above] } => {
                let inside = x.max(low).min(high);
                (x - low).min(0.0).mul_add(below, (x - high).max(0.0).mul_add(above, inside))
            }
        }
    }
}

/// One curve for all channels, or one for each.
pub fn curves(spec: &ActivationSpec) -> Result<Vec<Curve>, Refusal> {
    let settings = match spec {
        ActivationSpec::Named { name, negative_slope } => {
            &json!({ "type": name, "negative_slope": negative_slope })
        }
        ActivationSpec::Unsupported(settings) => settings,
    };
    let number = |key: &str, value: &Value| {
        let number = value.as_f64().map(|number| number as f32).filter(|number| number.is_finite());
        number.ok_or_else(|| known_keys::unsupported(key, value))
    };
    let setting = |key: &str, default: f32| match &settings[key] {
        Value::Null => Ok(default),
        value => number(key, value),
    };
    let (curves, keys) = match settings["type"].as_str().unwrap_or_default() {
        "Tanh" => (vec![Curve::Tanh], ""),
        "Fasttanh" => (vec![Curve::FastTanh], ""),
        "Sigmoid" => (vec![Curve::Sigmoid], ""),
        "SiLU" => (vec![Curve::Silu], ""),
        "Hardswish" => (vec![Curve::Hardswish], ""),
        "Softsign" => (vec![Curve::Softsign], ""),
        "ReLU" => (vec![Curve::rectifier(0.0)], ""),
        "PReLU" if let Some(slopes) = settings["negative_slopes"].as_array() => {
            let curve = |slope| number("negative_slopes", slope).map(Curve::rectifier);
            (slopes.iter().map(curve).collect::<Result<_, _>>()?, "negative_slopes")
        }
        "LeakyReLU" | "PReLU" => {
            (vec![Curve::rectifier(setting("negative_slope", USUAL_SLOPE)?)], "negative_slope")
        }
        name @ ("Hardtanh" | "LeakyHardtanh" | "LeakyHardTanh") => {
            let slope = if name == "Hardtanh" { 0.0 } else { USUAL_SLOPE };
            let knees = [setting("min_val", -1.0)?, setting("max_val", 1.0)?];
            let slopes = [setting("min_slope", slope)?, setting("max_slope", slope)?];
            if knees[0] > knees[1] {
                return Err(Refusal::Damaged("an activation's min_val is over its max_val".into()));
            }
            (vec![Curve::Kinked { knees, slopes }], "min_val max_val min_slope max_slope")
        }
        _ => {
            return Err(known_keys::unsupported(
                "activation",
                settings.get("type").unwrap_or(settings),
            ));
        }
    };
    known_keys::only(settings, &format!("type {keys}")).map(|()| curves)
}
