//! Cutting names into runs of letters and runs of digits.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::vocabulary::{is_gear_like_a_setting, is_gear_with_two_numbers, is_knob};

/// The highest number on nearly any knob's scale, and on a clock.
pub const TOP_OF_DIAL: f32 = 12.0;

/// A word or a row of digits. A gear's name, such as "6L6", is one word.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// The spaces and punctuation before it.
    pub gap: String,
    pub written: String,
    pub lower: String,
}

impl Run {
    fn new(gap: &str, written: &str) -> Self {
        Self { gap: gap.into(), written: written.into(), lower: written.to_lowercase() }
    }

    pub fn is_digits(&self) -> bool {
        self.written.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn number(&self) -> f32 {
        self.written.parse().map_or(0.0, |number: f32| number.min(1e6))
    }

    /// Whether it touches the run before it.
    pub fn is_attached(&self) -> bool {
        self.gap.is_empty()
    }

    pub fn is_attached_digits(&self) -> bool {
        self.is_attached() && self.is_digits()
    }
}

/// Several runs as they were written, without the gap before the first.
pub fn text_of(runs: &[Run]) -> String {
    let rest = runs.iter().skip(1).flat_map(|run| [&*run.gap, &*run.written]);
    runs.iter().take(1).map(|run| &*run.written).chain(rest).collect()
}

/// The runs of each name.
pub fn of_names(names: &[String]) -> Vec<Vec<Run>> {
    let names: Vec<Vec<Run>> = names.iter().map(|name| cut(name)).collect();
    // "V30" is a speaker, unless there is also a "V50".
    let mut wide_knobs = HashSet::new();
    for pair in names.iter().flat_map(|runs| runs.windows(2)) {
        let is_wide = pair[1].is_attached_digits() && pair[1].number() > TOP_OF_DIAL;
        if is_wide && !is_gear_like_a_setting(&text_of(pair).to_lowercase()) {
            wide_knobs.insert(&*pair[0].lower);
        }
    }
    names.iter().map(|runs| with_whole_words(runs, &wide_knobs)).collect()
}

fn cut(name: &str) -> Vec<Run> {
    let name: String = name.nfkc().collect();
    let is_part = |sign: char| sign.is_ascii_digit() || sign.is_alphabetic() || sign == '%';
    let mut runs = Vec::new();
    let mut rest = &name[..];
    while let Some(start) = rest.find(is_part) {
        let (gap, text) = rest.split_at(start);
        let end = match text.as_bytes()[0] {
            b'%' => Some(1),
            b'0'..=b'9' => text.find(|sign: char| !sign.is_ascii_digit()),
            _ => text.find(|sign: char| !sign.is_alphabetic()),
        };
        let (run, after) = text.split_at(end.unwrap_or(text.len()));
        let is_assigned = after.trim_start().starts_with('=');
        let words = if is_assigned { vec![run] } else { words_in(run) };
        for (index, word) in words.into_iter().enumerate() {
            runs.push(Run::new(if index == 0 { gap } else { "" }, word));
        }
        rest = after;
    }
    runs
}

/// Parts "AmpGain", "ODGain" and "gmax", but not "dB", "kHz" or "OClock".
fn words_in(letters: &str) -> Vec<&str> {
    let signs: Vec<(usize, char)> = letters.char_indices().collect();
    let mut words = Vec::new();
    let mut start = 0;
    for (index, &(at, sign)) in signs.iter().enumerate().skip(1) {
        let follows_small = signs[index - 1].1.is_lowercase();
        let leads_small = signs.get(index + 1).is_some_and(|next| next.1.is_lowercase());
        let is_in_unit = [("d", "B"), ("k", "Hz"), ("o", "Clock")].iter().any(|(head, tail)| {
            letters[start..at].eq_ignore_ascii_case(head) && letters[at..].starts_with(tail)
        });
        if sign.is_uppercase() && (follows_small || leads_small) && !is_in_unit {
            words.push(&letters[start..at]);
            start = at;
        }
    }
    words.push(&letters[start..]);
    words.into_iter().flat_map(part_knob_from_position).collect()
}

fn part_knob_from_position(word: &str) -> Vec<&str> {
    let lower = word.to_ascii_lowercase();
    // No "min" is sought in front, since "mind" and "mint" are words.
    let knob_first = ["max", "min", "noon"].iter().find_map(|end| lower.strip_suffix(end));
    let at = match (knob_first, lower.strip_prefix("max")) {
        (Some(knob), _) if is_knob(knob) => knob.len(),
        (_, Some(knob)) if is_knob(knob) => "max".len(),
        _ => return vec![word],
    };
    vec![&word[..at], &word[at..]]
}

fn with_whole_words(runs: &[Run], wide_knobs: &HashSet<&str>) -> Vec<Run> {
    let mut joined = Vec::new();
    let mut at = 0;
    while at < runs.len() {
        let length = gear_length(runs, at, wide_knobs).or(numbered_knob_length(runs, at));
        let end = at + length.unwrap_or(1);
        joined.push(Run::new(&runs[at].gap, &text_of(&runs[at..end])));
        at = end;
    }
    joined
}

/// How many runs from `at` on are the name of a valve, a cabinet, a speaker or a microphone.
fn gear_length(runs: &[Run], at: usize, wide_knobs: &HashSet<&str>) -> Option<usize> {
    let attached = runs[at + 1..].iter().take(3).take_while(|run| run.is_attached()).count();
    let words: Vec<&str> = runs[at..=at + attached].iter().map(|run| &*run.lower).collect();
    // In "G6V6" the first 6 is the gain's.
    let is_setting = at > 0 && runs[at].is_attached() && is_knob(&runs[at - 1].lower);
    match words[..] {
        [a, b, c, ..] if !is_setting && is_gear_with_two_numbers(&[a, b, c].concat()) => Some(3),
        [_, "x", "8" | "10" | "12" | "15", ..] if !is_setting && runs[at].is_digits() => Some(3),
        ["g", "12", "m" | "t" | "k"] => Some(3),
        ["g", "12", "m" | "t" | "k", _] if runs[at + 3].number() > TOP_OF_DIAL => Some(4),
        // As in "2h30".
        ["h", ..] if at > 0 && runs[at].is_attached() && runs[at - 1].is_digits() => None,
        [a, b, ..] if is_gear_like_a_setting(&[a, b].concat()) && !wide_knobs.contains(a) => {
            Some(2)
        }
        _ => None,
    }
}

/// A knob's name that ends in a number is two runs: "knob1=5", or "Vol1 5 Vol2 7".
fn numbered_knob_length(runs: &[Run], at: usize) -> Option<usize> {
    let [word, number, value, ..] = &runs[at..] else { return None };
    if word.is_digits() || word.lower.len() < 2 || !number.is_digits() || !value.is_digits() {
        return None;
    }
    let is_assigned = value.gap.trim_start().starts_with(['=', '@']) && !number.gap.contains('=');
    let is_one_of_several = is_knob(&word.lower)
        && number.is_attached()
        && value.gap == " "
        && runs.iter().filter(|run| run.lower == word.lower).count() > 1;
    (is_assigned || is_one_of_several).then_some(2)
}
