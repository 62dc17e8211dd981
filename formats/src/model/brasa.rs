//! The .brasa format: one JSON document for every kind of model that Brasa makes.

use brasa_dsp::model::cascade::knobs::{Anchor, KnobCascade, Taper, ToneStack};
use brasa_dsp::model::cascade::{self, Cascade, LimitedCascade, MOST_STAGES};
use brasa_dsp::model::circuit::Circuit;
use brasa_dsp::model::{Blocks, Calibration, Harmonics, Knob, Model, Provenance};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::GearFacts;
use crate::error::refuse;
use crate::packing::{pack_samples, unpack_samples};
use crate::{Problem, audio, limits, printable, text};

pub const FORMAT: &str = "brasa-model";
/// Raised for any change that an older Brasa would misread, a new kind of model included. A file is
/// written with the lowest version that can hold it.
const NEWEST_VERSION: u64 = CALIBRATED_VERSION;
const FIRST_VERSION: u64 = 1;
const KNOBS_VERSION: u64 = 2;
/// An older Brasa would pass over the levels, and play a calibrated rig many decibels off.
const CALIBRATED_VERSION: u64 = 3;
const CIRCUIT_VERSION: u64 = 3;
/// No real filter has a tap this large, and it keeps every product finite.
const LARGEST_TAP: f32 = 1e6;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Credits {
    pub name: String,
    pub author: String,
    /// What was modelled.
    pub gear: String,
}

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    version: u64,
    #[serde(flatten)]
    credits: Credits,
    method: String,
    sample_rate: f64,
    input_peak_db: f64,
    output_peak_db: f64,
    validation_esr: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input_level_dbu: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output_level_dbu: Option<f32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    includes_cabinet: bool,
    model: Content,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Content {
    Volterra(StoredHarmonics),
    PitchShift(StoredHarmonics),
    WienerHammerstein {
        before: String,
        curve: [f32; 3],
        after: String,
    },
    Cascade {
        stages: Vec<cascade::Stage>,
        /// An older Brasa passes over these, and measures its own.
        #[serde(skip_serializing_if = "Option::is_none")]
        ceilings_db: Option<[f64; 2]>,
        filter: String,
    },
    CascadeWithKnobs {
        knobs: Vec<Knob>,
        tapers: Vec<Taper>,
        anchors: Vec<Anchor>,
        tone_stack: Option<Box<ToneStack>>,
        filter: String,
    },
    Circuit(Circuit),
}

impl Content {
    fn of_cascade(cascade: &Cascade, ceilings_db: Option<[f64; 2]>) -> Self {
        let (stages, filter) = (cascade.stages.clone(), pack_samples(&cascade.taps));
        Self::Cascade { stages, ceilings_db, filter }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredHarmonics {
    amplitude: f32,
    kernels: Vec<String>,
}

impl StoredHarmonics {
    fn of(harmonics: &Harmonics) -> Self {
        let kernels = harmonics.kernels.iter().map(|kernel| pack_samples(kernel)).collect();
        Self { amplitude: harmonics.amplitude, kernels }
    }

    fn restore(self, rate: f64) -> Result<Harmonics, Problem> {
        if !(1..=limits::KERNELS).contains(&self.kernels.len()) {
            refuse!(
                "has {} kernels, and Brasa plays 1 to {}.",
                self.kernels.len(),
                limits::KERNELS
            );
        }
        if !(1e-4..=100.0).contains(&self.amplitude) {
            return Err(Problem::damaged("its amplitude is out of range"));
        }
        let kernels =
            self.kernels.iter().map(|kernel| taps(kernel, rate)).collect::<Result<_, _>>()?;
        Ok(Harmonics { rate, amplitude: self.amplitude, kernels })
    }
}

fn taps(packed: &str, rate: f64) -> Result<Vec<f32>, Problem> {
    let taps = unpack_samples(packed, (limits::KERNEL_SECONDS * rate) as usize)?;
    if taps.is_empty() || brasa_dsp::measure::peak(&taps) > LARGEST_TAP {
        return Err(Problem::damaged("one of its filters is empty or absurdly loud"));
    }
    Ok(taps)
}

/// To the eight digits that the player's 32-bit numbers keep.
fn rounded(anchors: &[Anchor]) -> Option<Vec<Anchor>> {
    fn round(value: &mut Value) {
        match value {
            Value::Array(values) => values.iter_mut().for_each(round),
            Value::Object(fields) => fields.values_mut().for_each(round),
            _ => {
                let digits = value.as_f64().map(|number| format!("{number:.7e}"));
                digits
                    .and_then(|digits| digits.parse().ok())
                    .into_iter()
                    .for_each(|new| *value = new);
            }
        }
    }
    let mut value = serde_json::to_value(anchors).ok()?;
    round(&mut value);
    serde_json::from_value(value).ok()
}

/// The text of a .brasa file, or `None` for a kind of model that has a format of its own.
pub fn encode(
    model: &Model,
    provenance: &Provenance,
    credits: &Credits,
    facts: GearFacts,
) -> Option<String> {
    let content = match model {
        Model::Volterra(harmonics) => Content::Volterra(StoredHarmonics::of(harmonics)),
        Model::PitchShift(harmonics) => Content::PitchShift(StoredHarmonics::of(harmonics)),
        Model::Cascade(cascade) => Content::of_cascade(cascade, None),
        Model::LimitedCascade(model) => {
            Content::of_cascade(&model.cascade, Some(model.ceilings_db))
        }
        Model::WienerHammerstein(blocks) => Content::WienerHammerstein {
            before: pack_samples(&blocks.before),
            curve: blocks.curve,
            after: pack_samples(&blocks.after),
        },
        Model::Knobs(model) => {
            let KnobCascade { knobs, tapers, anchors, tone_stack, taps, .. } =
                KnobCascade::clone(model);
            let (anchors, filter) = (rounded(&anchors)?, pack_samples(&taps));
            let tone_stack = tone_stack.map(Box::new);
            Content::CascadeWithKnobs { knobs, tapers, anchors, tone_stack, filter }
        }
        Model::Circuit(circuit) => Content::Circuit(Circuit::clone(circuit)),
        _ => return None,
    };
    let version = if matches!(content, Content::Circuit(_)) {
        CIRCUIT_VERSION
    } else if facts.calibration != Calibration::default() {
        CALIBRATED_VERSION
    } else if model.knobs().is_empty() {
        FIRST_VERSION
    } else {
        KNOBS_VERSION
    };
    let document = Document {
        format: FORMAT.into(),
        version,
        credits: credits.clone(),
        method: provenance.method.clone(),
        sample_rate: provenance.rate,
        input_peak_db: provenance.input_peak_db,
        output_peak_db: provenance.output_peak_db,
        validation_esr: provenance.validation_esr,
        input_level_dbu: facts.calibration.input_dbu,
        output_level_dbu: facts.calibration.output_dbu,
        includes_cabinet: facts.includes_cabinet,
        model: content,
    };
    // With a line for each number, the anchors would make the file three times as large.
    match model.knobs() {
        [] => Some(text::to_json(&document)),
        _ => serde_json::to_string(&document).ok().map(|json| json + "\n"),
    }
}

pub fn decode(json: &str) -> Result<super::Decoded, Problem> {
    let document: Document = text::parse_versioned(json, NEWEST_VERSION)?;
    let rate = document.sample_rate;
    audio::check_rate(rate)?;
    let mut input_dbu = document.input_level_dbu;
    let (kind, model) = match document.model {
        Content::Circuit(mut circuit) => {
            if let Some(fault) = circuit.fault() {
                return Err(Problem::damaged(fault));
            }
            circuit.knobs.iter_mut().for_each(|knob| knob.name = printable(&knob.name));
            input_dbu = Some(circuit.input_dbu());
            ("circuit".into(), Model::Circuit(circuit.into()))
        }
        Content::WienerHammerstein { before, curve, after } => {
            if !curve.iter().all(|value| value.abs() <= LARGEST_TAP) {
                return Err(Problem::damaged("its curve is absurdly steep"));
            }
            let blocks =
                Blocks { rate, before: taps(&before, rate)?, curve, after: taps(&after, rate)? };
            ("Wiener-Hammerstein".into(), Model::WienerHammerstein(blocks))
        }
        Content::Cascade { stages, ceilings_db, filter } => {
            if !(1..=MOST_STAGES).contains(&stages.len()) {
                refuse!("has {} stages, and Brasa plays 1 to {MOST_STAGES}.", stages.len());
            }
            let cascade = Cascade { stages, taps: taps(&filter, rate)?, rate };
            let kind = format!("cascade, depth {}", cascade.depth());
            match ceilings_db {
                None => (kind, Model::Cascade(cascade)),
                Some(ceilings_db) if ceilings_db.iter().all(|db| db.abs() <= 200.0) => {
                    (kind, Model::LimitedCascade(LimitedCascade { cascade, ceilings_db }))
                }
                Some(_) => return Err(Problem::damaged("a ceiling is out of range")),
            }
        }
        Content::CascadeWithKnobs { mut knobs, tapers, anchors, tone_stack, filter } => {
            knobs.iter_mut().for_each(|knob| knob.name = printable(&knob.name));
            let model = KnobCascade {
                knobs,
                tapers,
                anchors,
                tone_stack: tone_stack.map(|stack| *stack),
                taps: taps(&filter, rate)?,
                rate,
            };
            if let Some(fault) = model.fault() {
                return Err(Problem::damaged(fault));
            }
            (
                format!("cascade with knobs, from {} settings", model.anchors.len()),
                Model::Knobs(model.into()),
            )
        }
        Content::Volterra(stored) => (
            format!("Volterra, {} kernels", stored.kernels.len()),
            Model::Volterra(stored.restore(rate)?),
        ),
        Content::PitchShift(stored) => (
            format!("pitch shift, {} kernels", stored.kernels.len()),
            Model::PitchShift(stored.restore(rate)?),
        ),
    };
    let provenance = Provenance {
        method: printable(&document.method),
        rate,
        input_peak_db: document.input_peak_db,
        output_peak_db: document.output_peak_db,
        validation_esr: document.validation_esr,
    };
    let facts = GearFacts {
        calibration: Calibration::new(input_dbu, document.output_level_dbu),
        includes_cabinet: document.includes_cabinet,
    };
    let credits = document.credits;
    Ok(super::Decoded { credits, provenance: Some(provenance), kind, model, facts })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cascade_keeps_its_ceilings_or_its_lack_of_them() {
        let cascade = cascade::example(2, 16, 1);
        let limited = LimitedCascade { cascade: cascade.clone(), ceilings_db: [-40.0, -30.0] };
        let provenance = Provenance { rate: cascade.rate, ..Provenance::default() };
        let riff = &brasa_dsp::strings::riff(48e3)[..9600];
        let played = [Model::Cascade(cascade), Model::LimitedCascade(limited)].map(|model| {
            let json = encode(&model, &provenance, &Credits::default(), GearFacts::default());
            let played = decode(&json.unwrap()).unwrap().model.play(riff, 48e3);
            assert!(played == model.play(riff, 48e3));
            played
        });
        let [plain, limited] = played.map(|played| brasa_dsp::measure::rms(&played));
        assert!(limited < 0.8 * plain, "{limited} against {plain}");
    }
}
