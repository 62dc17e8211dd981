//! Writing a network that was trained here as a .nam file, with the metadata that players use.

use std::f64::consts::TAU;

use brasa_dsp::Random;
use brasa_dsp::measure::{db_to_gain, gain_to_db, rms, scale};
use brasa_dsp::model::Model;
use brasa_dsp::model::nam::a2::{self, Trained};
use brasa_dsp::spectrum::{self, Complex};
use serde_json::{Value, json};

use super::Credits;

/// The values of `gear_type` that the reference trainer knows.
pub const GEAR_TYPES: [&str; 7] =
    ["amp", "pedal", "pedal_amp", "amp_cab", "amp_pedal_cab", "preamp", "studio"];

/// What a .nam says of its gear, beyond [`Credits`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NamDetails {
    pub gear_make: Option<String>,
    pub gear_type: Option<String>,
    pub tone_type: Option<String>,
    /// The levels at the gear's input and output that full scale stood for.
    pub input_level_dbu: Option<f32>,
    pub output_level_dbu: Option<f32>,
}

impl NamDetails {
    /// Empty unless `model` is a network.
    pub fn of(model: &Model) -> Self {
        model.network().map_or_else(Self::default, |network| {
            let metadata = network.file().metadata_typed();
            Self {
                gear_make: metadata.gear_make,
                gear_type: metadata.gear_type,
                tone_type: metadata.tone_type,
                input_level_dbu: network.input_level_dbu(1.0),
                output_level_dbu: network.output_level_dbu(1.0),
            }
        })
    }
}

/// Stands in for the reference trainer's clip, which is one second of pink noise at -15 dB RMS.
/// A guitar would not do: it has no such treble, so a bright amp would measure up to 10 dB lower.
fn loudness_clip() -> Vec<f32> {
    const RMS_DB: f64 = -15.0;
    let highest_hertz = a2::RATE as usize / 2;
    let mut random = Random::new(0);
    // In one second, bin n lies at n hertz.
    let mut bins = vec![Complex::ZERO];
    for hertz in 1..=highest_hertz {
        bins.push(Complex::from_polar((hertz as f64).sqrt().recip(), TAU * random.unit()));
    }
    let mut clip = spectrum::inverse(bins);
    let gain = db_to_gain(RMS_DB) / rms(&clip);
    scale(&mut clip, gain);
    clip
}

/// `loudness` and `gain` as the reference trainer defines them. Loudness is the RMS level in dB of
/// the answer to its clip. Gain is the area under the output's RMS against the input's, scaled to be
/// 0 for a straight line and 1 for a flat one.
fn loudness_and_gain(model: &Model) -> [f64; 2] {
    let clip = loudness_clip();
    let level = |tenths: u8| {
        let quieter: Vec<f32> =
            clip.iter().map(|sample| 0.1 * f32::from(tenths) * sample).collect();
        rms(&model.play(&quieter, a2::RATE))
    };
    let levels: Vec<f64> = (0..=10).map(level).collect();
    let flat = (levels.len() as f64 * levels[10]).max(f64::MIN_POSITIVE);
    [gain_to_db(levels[10]), (2.0 * levels.iter().sum::<f64>() / flat - 1.0).clamp(0.0, 1.0)]
}

/// The text of a .nam file, or `None` for a model that was not trained here. It holds no date, so
/// that a seed always gives the same file.
pub fn encode(model: &Model, credits: &Credits, details: &NamDetails) -> Option<String> {
    let sizes = Some(model.network()?.trained()).filter(|sizes| !sizes.is_empty())?;
    // Reading joins the make and the model into the gear.
    let make = details.gear_make.as_deref().filter(|make| credits.gear.starts_with(make));
    let gear_model = credits.gear[make.map_or(0, str::len)..].trim();
    let metadata = |size: &Trained| {
        let alone = Model::of_trained(vec![size.clone()]);
        let [loudness, gain] = loudness_and_gain(&alone);
        let given = |text: &str| if text.is_empty() { Value::Null } else { text.into() };
        json!({
            "name": given(&credits.name),
            "modeled_by": given(&credits.author),
            "gear_make": make,
            "gear_model": given(gear_model),
            "gear_type": details.gear_type,
            "tone_type": details.tone_type,
            "input_level_dbu": details.input_level_dbu,
            "output_level_dbu": details.output_level_dbu,
            "loudness": loudness,
            "gain": gain,
            "training": { "validation_esr": size.validation_esr },
        })
    };
    Some(a2::file(sizes, metadata).to_string())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::Blocks;
    use brasa_dsp::model::nam::examples;

    use super::*;

    fn linear(taps: &[f32]) -> Model {
        let config = json!({ "receptive_field": taps.len() });
        let file = json!({ "architecture": "Linear", "config": config, "weights": taps });
        examples::model(&file.to_string())
    }

    #[test]
    fn loudness_is_that_of_pink_noise() {
        let bright = linear(&[1.0, -1.0]);
        // Pink noise has a power of 1 / f, and the filter a gain of 2 sin(pi f / rate).
        let (mut input_power, mut output_power) = (0.0, 0.0);
        for hertz in (1..=24_000).map(f64::from) {
            input_power += 1.0 / hertz;
            output_power += (2.0 * (0.5 * TAU * hertz / a2::RATE).sin()).powi(2) / hertz;
        }
        let wanted = -15.0 + 10.0 * (output_power / input_power).log10();
        let [loudness, _] = loudness_and_gain(&bright);
        assert!((loudness - wanted).abs() < 0.1, "{loudness} dB against {wanted}");
    }

    #[test]
    fn gain_is_0_for_a_wire_and_near_1_for_a_square_wave() {
        let [loudness, gain] = loudness_and_gain(&linear(&[0.5]));
        // Half the reference clip's -15 dB.
        assert!((loudness + 21.02).abs() < 0.02 && gain < 1e-4, "{loudness} {gain}");
        // Ten of the eleven levels are the same, and the first is silence.
        let curve = [0.1, 1e6, 0.0];
        let clipper = Blocks { rate: a2::RATE, before: vec![1.0], curve, after: vec![1.0] };
        let [loudness, gain] = loudness_and_gain(&Model::WienerHammerstein(clipper));
        assert!(
            (loudness + 20.0).abs() < 0.5 && (gain - 9.0 / 11.0).abs() < 0.01,
            "{loudness} {gain}"
        );
    }
}
