//! Reading a SPICE netlist as a flat list of elements, under the names that ngspice gives them.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

/// Subcircuits that stay whole, since `devices.rs` knows them.
const DEVICES: [&str; 4] = ["buffer", "pot", "triode", "rails"];

/// A value is a number as it is written, or a knob's name.
type Parameters = HashMap<String, String>;

pub struct Element {
    pub name: String,
    /// A device's name, or else the first letter of the element's own.
    pub kind: String,
    pub nodes: Vec<String>,
    /// A device's or a model's parameters. Any other element has only `value`.
    parameters: Parameters,
}

impl Element {
    pub fn text(&self, parameter: &str) -> Result<&str> {
        let text = self.parameters.get(parameter);
        Ok(text.with_context(|| format!("{} has no {parameter}", self.name))?)
    }

    pub fn number(&self, parameter: &str) -> Result<f64> {
        let text = self.text(parameter)?;
        number(text).with_context(|| format!("{}: {text} is no number", self.name))
    }
}

/// Like `4.7k` or `1meg`.
fn number(text: &str) -> Option<f64> {
    let suffixes = [("meg", 6), ("g", 9), ("k", 3), ("m", -3), ("u", -6), ("n", -9), ("p", -12)];
    for (suffix, exponent) in suffixes {
        if let Some(digits) = text.strip_suffix(suffix) {
            return format!("{digits}e{exponent}").parse().ok();
        }
    }
    text.parse().ok()
}

/// A line's plain words, and those like `name=value`.
#[derive(Default)]
struct Line {
    words: Vec<String>,
    parameters: Parameters,
}

impl Line {
    fn of(text: &str) -> Self {
        let mut line = Self::default();
        for word in text.to_lowercase().split([' ', '(', ')']).filter(|word| !word.is_empty()) {
            match word.split_once('=') {
                Some((name, value)) => drop(line.parameters.insert(name.into(), value.into())),
                None => line.words.push(word.into()),
            }
        }
        line
    }
}

#[derive(Default)]
struct Definition {
    pins: Vec<String>,
    defaults: Parameters,
    lines: Vec<Line>,
}

#[derive(Default)]
struct Definitions {
    subcircuits: HashMap<String, Definition>,
    models: HashMap<String, Parameters>,
}

/// Where a line stands: in which instance, with what on its pins.
#[derive(Default)]
struct Scope {
    prefix: String,
    pins: HashMap<String, String>,
    parameters: Parameters,
}

impl Scope {
    fn node(&self, name: &String) -> String {
        match self.pins.get(name) {
            Some(outer) => outer.clone(),
            None if name == "0" => name.clone(),
            None => format!("{}{name}", self.prefix),
        }
    }

    /// Braces hold one parameter's name. One that no instance has set is a knob.
    fn value(&self, text: &str) -> String {
        let name = text.trim_matches(['{', '}']);
        self.parameters.get(name).map_or(name, String::as_str).into()
    }
}

/// In the order in which they are written.
pub fn elements(netlist: &str) -> Result<Vec<Element>> {
    let (mut definitions, mut top) = (Definitions::default(), Vec::new());
    let mut open: Option<(String, Definition)> = None;
    for line in netlist.lines().map(Line::of).filter(|line| !line.words.is_empty()) {
        match (line.words[0].as_str(), &mut open) {
            (".subckt", _) => {
                let pins = line.words[2..].to_vec();
                let definition = Definition { pins, defaults: line.parameters, lines: Vec::new() };
                open = Some((line.words[1].clone(), definition));
            }
            (".ends", _) => definitions.subcircuits.extend(open.take()),
            (".model", _) => {
                drop(definitions.models.insert(line.words[1].clone(), line.parameters))
            }
            (_, Some((_, definition))) => definition.lines.push(line),
            (_, None) => top.push(line),
        }
    }
    let mut elements = Vec::new();
    definitions.flatten(&top, &Scope::default(), &mut elements)?;
    Ok(elements)
}

impl Definitions {
    fn flatten(&self, lines: &[Line], scope: &Scope, elements: &mut Vec<Element>) -> Result<()> {
        for line in lines {
            let [name, nodes @ .., last] = &line.words[..] else {
                bail!("{} has no nodes", line.words[0]);
            };
            let mut element = Element {
                name: format!("{}{name}", scope.prefix),
                kind: name[..1].into(),
                nodes: nodes.iter().map(|node| scope.node(node)).collect(),
                parameters: Parameters::from([("value".into(), scope.value(last))]),
            };
            let unknown = || format!("{name}: {last} is not defined");
            if name.starts_with(['d', 'q']) {
                element.parameters = self.models.get(last).with_context(unknown)?.clone();
            } else if name.starts_with('x') {
                let definition = self.subcircuits.get(last).with_context(unknown)?;
                (element.kind, element.parameters) = (last.clone(), definition.defaults.clone());
                for (name, value) in &line.parameters {
                    element.parameters.insert(name.clone(), scope.value(value));
                }
                if !DEVICES.contains(&last.as_str()) {
                    let inner = Scope {
                        prefix: element.name + ".",
                        pins: definition.pins.iter().cloned().zip(element.nodes).collect(),
                        parameters: element.parameters,
                    };
                    self.flatten(&definition.lines, &inner, elements)?;
                    continue;
                }
            }
            elements.push(element);
        }
        Ok(())
    }
}
