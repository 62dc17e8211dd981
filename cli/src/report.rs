//! Results, for a person or as JSON.

use serde_json::{Map, Value};

#[derive(Default)]
pub struct Report {
    lines: Vec<(&'static str, String)>,
    fields: Map<String, Value>,
}

impl Report {
    /// `key` is for JSON, and scripts rely on it; `label` and `text` are for people.
    pub fn add(&mut self, key: &str, value: impl Into<Value>, label: &'static str, text: String) {
        self.data(key, value);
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
        let verdict = brasa_capture::score::verdict(esr);
        let number = if esr < 1e-4 { format!("{esr:.1e}") } else { format!("{esr:.4}") };
        self.add(key, esr, label, format!("{number} ({verdict})"));
        self.data("verdict", verdict);
    }

    pub fn print(self, as_json: bool) -> std::io::Result<()> {
        use std::io::Write;
        let mut output = std::io::stdout().lock();
        if as_json {
            return writeln!(output, "{:#}", Value::Object(self.fields));
        }
        let width = self.lines.iter().map(|it| it.0.len()).max().unwrap_or(0);
        self.lines.iter().try_for_each(|(label, text)| writeln!(output, "{label:width$}  {text}"))
    }
}
