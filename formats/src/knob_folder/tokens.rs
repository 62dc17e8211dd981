//! Names as words and values: "Gain", "-10dB", "9 o'clock", "MAX".

use std::collections::HashMap;

use super::fractions::{self, Tail};
use super::runs::{self, Run, TOP_OF_DIAL, text_of};
use super::values::{Sign, Unit, Value};
use super::vocabulary::{is_knob, knob_named};

#[derive(Clone, Debug)]
pub struct Token {
    /// The spaces and punctuation before it.
    pub gap: String,
    pub written: String,
    pub lower: String,
    /// `None` for a word.
    pub value: Option<Value>,
}

/// The tokens of each name. They are read together, since one name often explains another.
pub fn of_names(names: &[String]) -> Vec<Vec<Token>> {
    let names = runs::of_names(names);
    let has_high_knob = names.iter().any(|runs| shows_high_knob(runs));
    let read = |(runs, tails): (&Vec<Run>, _)| Name { runs, tails, has_high_knob }.tokens();
    names.iter().zip(fractions::tails(&names)).map(read).collect()
}

/// Whether a name has an H that no clock would: a capital between numbers, or "h2" for minutes.
fn shows_high_knob(runs: &[Run]) -> bool {
    runs.windows(3).any(|runs| {
        let [before, letter, after] = runs else { return false };
        let is_between = before.is_digits() && letter.is_attached() && after.is_attached_digits();
        is_between && (letter.written == "H" || letter.written == "h" && after.written.len() == 1)
    })
}

struct Name<'a> {
    runs: &'a [Run],
    tails: HashMap<usize, Tail>,
    /// Whether some name in the folder has a knob called H.
    has_high_knob: bool,
}

impl Name<'_> {
    fn tokens(&self) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut at = 0;
        while at < self.runs.len() {
            let start = at;
            let value = self.take_value(&mut at);
            at = at.max(start + 1);
            let written = text_of(&self.runs[start..at]);
            let gap = self.runs[start].gap.clone();
            tokens.push(Token { gap, lower: written.to_lowercase(), written, value });
        }
        tokens
    }

    fn word(&self, at: usize) -> &str {
        self.runs.get(at).map_or("", |run| &run.lower)
    }

    fn attached_digits(&self, at: usize) -> Option<&Run> {
        self.runs.get(at).filter(|run| run.is_attached_digits())
    }

    /// Moves `at` past the value that starts there, if one does.
    fn take_value(&self, at: &mut usize) -> Option<Value> {
        let label = at.checked_sub(1).map_or("", |before| self.word(before));
        let has_digits_next = self.runs.get(*at + 1).is_some_and(Run::is_digits);
        let spelled_sign = match self.word(*at) {
            "minus" | "neg" if has_digits_next => Some(Sign::Minus),
            "plus" if has_digits_next => Some(Sign::Plus),
            _ => None,
        };
        *at += usize::from(spelled_sign.is_some());
        let digits = &self.runs[*at];
        if !digits.is_digits() {
            return self.position(*at).map(|unit| Value::new(0.0, unit));
        }

        // As in "gain=.5". In "Vol.5" the point ends an abbreviation.
        let before_point = digits.gap.strip_suffix('.').filter(|gap| !gap.is_empty());
        let gap = before_point.unwrap_or(&digits.gap);
        let mut value = Value::new(digits.number(), Unit::None);
        value.sign = spelled_sign.unwrap_or(Sign::of_gap(gap, *at == 0));
        if value.sign == Sign::Dash && self.runs[*at - 1].gap == "-" {
            value.sign = Sign::DashAmongHyphens;
        }
        value.is_padded = digits.written.len() > 1 && digits.written.starts_with('0');
        if before_point.is_some() {
            value.number = decimal("0", &digits.written);
        }
        *at += 1;
        self.take_tail(at, label, &mut value);
        self.take_unit(at, label, &mut value);
        Some(value)
    }

    /// A place on a knob's travel that is given by a word.
    fn position(&self, at: usize) -> Option<Unit> {
        match self.word(at) {
            "min" | "minimum" | "zero" | "off" => Some(Unit::Lowest),
            "noon" => Some(Unit::Noon),
            "half" | "full" if ["rig", "stack", "power"].contains(&self.word(at + 1)) => None,
            "half" => Some(Unit::Halfway),
            "max" | "maximum" | "maxed" | "full" | "dimed" => Some(Unit::Highest),
            _ => None,
        }
    }

    /// A fraction or minutes, after the digits that lie just before `at`.
    fn take_tail(&self, at: &mut usize, label: &str, value: &mut Value) {
        let whole = &self.runs[*at - 1].written;
        match self.tails.get(&(*at - 1)) {
            Some(Tail::Fraction) => {
                let tail = &self.runs[*at];
                value.number = decimal(whole, &tail.written);
                value.is_guessed =
                    !fractions::is_point(&tail.gap) && !fractions::is_round_fraction(&tail.written);
                *at += 1;
            }
            Some(Tail::Minutes) => {
                value.number += self.runs[*at].number() / 60.0;
                value.unit = Unit::Clock;
                // A spreadsheet adds seconds.
                let has_seconds = self.word(*at + 1) == "00" && self.runs[*at + 1].gap == ":";
                *at += 1 + usize::from(has_seconds);
            }
            None => {
                // "Gain2p5" is 2.5, but "G2p5" sets the presence.
                let has_p =
                    self.runs.get(*at).is_some_and(|run| run.is_attached() && run.written == "p");
                let tail = self.attached_digits(*at + 1).filter(|_| has_p && label.len() > 2);
                if let Some(tail) = tail {
                    value.number = decimal(whole, &tail.written);
                    *at += 2;
                }
            }
        }
    }

    fn take_unit(&self, at: &mut usize, label: &str, value: &mut Value) {
        let Some(run) = self.runs.get(*at).filter(|run| run.gap.chars().count() <= 1) else {
            return;
        };
        let digits_after = self.attached_digits(*at + 1);
        let is_lone_letter = run.is_attached() && digits_after.is_none();
        value.unit = match &*run.lower {
            "h" if run.is_attached() && !self.is_high_knob(label, digits_after) => {
                if let Some(minutes) = digits_after {
                    value.number += minutes.number() / 60.0;
                    *at += 1;
                }
                Unit::Clock
            }
            "o" if self.word(*at + 1) == "clock" => {
                *at += 1;
                Unit::Clock
            }
            "a" | "p" if self.word(*at + 1) == "m" && self.runs[*at + 1].gap == "." => {
                *at += 1;
                Unit::Clock
            }
            "oclock" | "clock" | "uhr" => Unit::Clock,
            "%" | "percent" | "pct" => Unit::Percent,
            _ if digits_after.is_some() => return,
            "am" | "pm" | "oc" if value.number < 13.0 => Unit::Clock,
            "db" | "dbu" => Unit::Decibels,
            "hz" => Unit::Hertz,
            "khz" | "k" if run.lower == "khz" || is_lone_letter => {
                value.number *= 1e3;
                Unit::Hertz
            }
            "bit" | "watt" | "watts" | "ohm" | "ohms" | "eps" | "epochs" => Unit::NoSetting,
            "w" if is_lone_letter => Unit::NoSetting,
            _ => return,
        };
        *at += 1;
    }

    /// Whether an H between two numbers is the high band's knob, as in "M5H2", and not an hour's,
    /// as in "G9h30". "h10" can be either, so the knob before it and the other names decide.
    fn is_high_knob(&self, label: &str, digits_after: Option<&Run>) -> bool {
        let Some(digits) = digits_after else { return false };
        let expects_high =
            self.has_high_knob || matches!(knob_named(label), Some("bass" | "middle"));
        let are_minutes = digits.written.len() == 2 && (!expects_high || digits.written == "00");
        is_knob(label) && digits.number() <= TOP_OF_DIAL && !are_minutes
    }
}

fn decimal(whole: &str, fraction: &str) -> f32 {
    format!("{whole}.{fraction}").parse().map_or(0.0, |number: f32| number.min(1e6))
}
