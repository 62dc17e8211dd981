//! Results, for a person or as JSON.

use brasa_capture::score::{self, Rating, Score};
use brasa_dsp::model::Knob;
use serde_json::{Map, Value, json};

pub fn esr_text(esr: f64) -> String {
    if esr < 1e-4 { format!("{esr:.1e}") } else { format!("{esr:.4}") }
}

#[derive(Default)]
pub struct Report {
    lines: Vec<(&'static str, String)>,
    fields: Map<String, Value>,
}

impl Report {
    /// `key` is for JSON, and scripts rely on it; `label` and `text` are for people.
    pub fn add(&mut self, key: &str, value: impl Into<Value>, label: &'static str, text: String) {
        self.data(key, value);
        self.line(label, text);
    }

    /// For people only.
    pub fn line(&mut self, label: &'static str, text: String) {
        self.lines.push((label, text));
    }

    /// Left out if it is empty.
    pub fn text(&mut self, key: &str, label: &'static str, text: &str) {
        if !text.is_empty() {
            self.add(key, text, label, text.into());
        }
    }

    /// For JSON only.
    pub fn data(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    pub fn db(&mut self, key: &str, label: &'static str, db: f64, unit: &str) {
        self.add(key, db, label, format!("{db:.1} {unit}"));
    }

    pub fn esr(&mut self, key: &str, label: &'static str, esr: f64) {
        self.judged_esr(key, label, esr, score::verdict(esr));
    }

    /// One that does not give the report its verdict.
    pub fn further_esr(&mut self, key: &str, label: &'static str, esr: f64) {
        self.add(key, esr, label, esr_text(esr));
    }

    fn judged_esr(&mut self, key: &str, label: &'static str, esr: f64, verdict: &str) {
        self.add(key, esr, label, format!("{} ({verdict})", esr_text(esr)));
        self.data("verdict", verdict);
    }

    pub fn rating(&mut self, rating: Option<Rating>) {
        if let Some(rating) = rating {
            self.add("predicted_rating", rating.0, "predicted sound", rating.to_string());
        }
    }

    pub fn score(&mut self, score: &Score) {
        self.rating(score.rating);
        if score.is_unheard {
            self.judged_esr("validation_esr", "validation ESR", score.esr, score.verdict());
        } else {
            self.judged_esr("fitted_esr", "fitted ESR", score.esr, score.verdict());
            self.text("scored_on", "scored on", "the sweep that was fitted, not on unheard audio");
        }
        if let Some(band) = score.worst_band {
            self.add("worst_band_db", band.db, "worst band", band.to_string());
            self.data("worst_band_hz", band.hertz);
        }
        if let Some(esr) = score.quiet_esr {
            self.further_esr("quiet_esr", "ESR on quiet playing", esr);
        }
    }

    /// Left out if there are none.
    pub fn knobs(&mut self, knobs: &[Knob]) {
        let ranges: Vec<_> = knobs.iter().map(Knob::to_string).collect();
        let data = knobs
            .iter()
            .map(|knob| json!({ "name": knob.name, "low": knob.low, "high": knob.high }));
        if !knobs.is_empty() {
            self.add("knobs", data.collect::<Value>(), "knobs", ranges.join(", "));
        }
    }

    pub fn print(self, as_json: bool) -> std::io::Result<()> {
        use std::io::Write;
        let mut output = std::io::stdout().lock();
        if as_json {
            return writeln!(output, "{:#}", Value::Object(self.fields));
        }
        let width = self.lines.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        self.lines.iter().try_for_each(|(label, text)| writeln!(output, "{label:width$}  {text}"))
    }
}
