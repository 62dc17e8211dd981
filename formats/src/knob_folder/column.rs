//! The values that one label has across a folder, and how likely they are to be a knob's.

use std::collections::HashMap;

use super::fractions::counts_files;
use super::readings::{Link, Name, Reading};
use super::runs::TOP_OF_DIAL;
use super::values::{self, Sign, Unit, Value};
use super::vocabulary::{is_counter, is_detail, is_knob};

/// Of a knob that is marked in percent.
const TOP_OF_ANY_SCALE: f32 = 100.0;
const TOP_OF_WIDEST_DIAL: f32 = 20.0;
/// A "V2" in some of the names is a version, and a "V7" a volume.
const LAST_VERSION: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It has a usual knob's name, or an `=` or `@`.
    Knob,
    /// Another word, with numbers such as a knob has.
    LikelyKnob,
    /// A number with no word that explains it.
    Number,
    /// Part of a gear's name, or a detail such as a sample rate.
    NoKnob,
}

pub struct Column<'a> {
    /// Each with the index of its file, in the files' order. There is at least one.
    pub cells: Vec<(usize, &'a Reading)>,
}

impl<'a> Column<'a> {
    /// In the order in which the names first have them.
    pub fn all_of(names: &'a [Name]) -> Vec<Self> {
        let mut columns: Vec<Self> = Vec::new();
        let mut places = HashMap::new();
        for (file, name) in names.iter().enumerate() {
            for (at, reading) in name.readings.iter().enumerate() {
                // Gear comes before settings, so a label that repeats is counted from the end.
                let later = name.readings[at + 1..].iter();
                let repeats = later.filter(|other| other.knob() == reading.knob()).count();
                let place = *places.entry((reading.knob(), repeats)).or_insert(columns.len());
                if place == columns.len() {
                    columns.push(Self { cells: Vec::new() });
                }
                columns[place].cells.push((file, reading));
            }
        }
        columns
    }

    pub fn first(&self) -> &'a Reading {
        self.cells[0].1
    }

    pub fn readings(&self) -> impl Iterator<Item = &'a Reading> {
        self.cells.iter().map(|cell| cell.1)
    }

    fn is_assigned(&self) -> bool {
        self.readings().any(|reading| reading.link == Link::Assigned)
    }

    pub fn values(&self) -> Vec<Value> {
        let mut values: Vec<Value> = self.readings().map(|reading| reading.value).collect();
        if is_knob(self.first().knob()) && !self.is_assigned() && self.moves() {
            values::read_as_times(&mut values);
        }
        values
    }

    pub fn moves(&self) -> bool {
        let meaning = |value: Value| {
            let unit = Some(value.unit).filter(|_| value.is_word());
            (
                value.number,
                unit,
                matches!(value.sign, Sign::None | Sign::Plus),
                value.sign == Sign::TwoDashes,
            )
        };
        self.readings().any(|reading| meaning(reading.value) != meaning(self.first().value))
    }

    /// Whether it numbers the files, one after another.
    pub fn counts_files(&self) -> bool {
        let numbers: Vec<f32> = self.readings().map(|reading| reading.value.number).collect();
        counts_files(&numbers)
    }

    pub fn kind(&self, files: usize) -> Kind {
        let label = self.first().knob();
        let values = self.values();
        let plain = values.iter().filter(|value| value.unit == Unit::None);
        let highest = plain.map(|value| value.number).fold(0.0, f32::max);
        let has = |unit| values.iter().any(|value| value.unit == unit);
        let all_have = |link| self.readings().all(|reading| reading.link == link);
        let is_everywhere = self.cells.len() == files;

        if self.is_assigned() {
            return Kind::Knob;
        }
        // As in "Boost off", and "Helga B 5150".
        let is_no_dial = values.iter().all(Value::is_word) || highest > TOP_OF_DIAL;
        let is_fixed = !self.moves();
        if has(Unit::NoSetting) || is_detail(label) || is_no_dial && is_fixed {
            return Kind::NoKnob;
        }
        let is_version = self.readings().all(|reading| reading.label == "v")
            && all_have(Link::Attached)
            && highest <= LAST_VERSION
            && 2 * self.cells.len() <= files;
        let is_switch = !is_everywhere && values.iter().all(Value::is_word);
        if is_version || is_switch {
            return Kind::NoKnob;
        }
        if is_knob(label) && highest <= TOP_OF_ANY_SCALE {
            return if all_have(Link::ValueFirst) { Kind::LikelyKnob } else { Kind::Knob };
        }
        let are_percent = highest <= TOP_OF_ANY_SCALE
            && values.iter().all(|value| value.number % 5.0 == 0.0 || value.is_word());
        let is_like_a_dial = highest <= TOP_OF_DIAL || are_percent;
        let is_unlabelled = label.is_empty() || is_counter(label);
        if is_unlabelled && !has(Unit::Clock) || has(Unit::Hertz) {
            Kind::Number
        } else if is_like_a_dial {
            Kind::LikelyKnob
        } else if all_have(Link::Attached) && highest > TOP_OF_WIDEST_DIAL {
            // As in "SM57" and "JCM800".
            Kind::NoKnob
        } else {
            Kind::Number
        }
    }
}
