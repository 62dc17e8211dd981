//! Settings from the names that packs give their files: `gain=3`, `G6 B5 M5 T7`, `Gain@5_Tone@7`, `09h`.

use std::path::{Path, PathBuf};

use super::{LIST, Table, stem};
use crate::{Problem, Result};

/// Each knob's name, and then what else it is written as.
const KNOWN: [&[&str]; 13] = [
    &["gain", "g", "gn"],
    &["drive", "d", "dr", "drv"],
    &["bass", "b", "low", "lo"],
    &["middle", "m", "mid", "mids"],
    &["treble", "t", "treb", "high", "hi", "h"],
    &["presence", "p", "pres"],
    &["volume", "v", "vol"],
    &["master", "mv", "ma", "mstr"],
    &["level", "l", "lvl"],
    &["tone"],
    &["resonance", "r", "res"],
    &["distortion", "dist"],
    &["fuzz"],
];

/// A number in a name.
#[derive(Clone, Debug)]
struct Reading {
    knob: String,
    value: f32,
    /// How surely it is a knob's: 2 by its name or an `=` or `@`, 1 as a clock's hour, 0 as any number.
    sureness: u8,
}

/// The length of the number that `text` starts with, and its value.
fn number(text: &str) -> (usize, f32) {
    let digits =
        |text: &str| text.len() - text.trim_start_matches(|sign: char| sign.is_ascii_digit()).len();
    let whole = digits(text);
    let decimals = text[whole..].strip_prefix(['.', ',']).map_or(0, digits);
    let length = if decimals > 0 { whole + 1 + decimals } else { whole };
    (length, text[..length].replace(',', ".").parse().map_or(0.0, |value: f32| value.min(1e6)))
}

/// Whether `name` has an H that no clock would: a capital before a number, or "h2" for minutes.
fn shows_high_knob(name: &str) -> bool {
    // Only after a digit, since "Mach1" and "TH30" name gear.
    let digits_after = |letter| {
        let places = name.match_indices(letter).map(|(at, _)| at);
        places
            .filter(|&at| name[..at].ends_with(|sign: char| sign.is_ascii_digit()))
            .map(|at| number(&name[at + 1..]).0)
    };
    digits_after('H').any(|length| length > 0) || digits_after('h').any(|length| length == 1)
}

/// Whether an H between a knob's number and `after` is the high band's knob, as in "M5H2", and not
/// an hour's, as in "G9h30". "h10" can be either, so `expects_high` decides.
fn is_high_knob(after: &str, expects_high: bool) -> bool {
    let (length, value) = number(after);
    let are_minutes = length == 2 && (!expects_high || after.starts_with("00"));
    length > 0 && value <= 12.0 && !are_minutes
}

fn readings(name: &str, folder_has_high_knob: bool) -> Vec<Reading> {
    let (name, mut readings) = (name.to_lowercase(), Vec::<Reading>::new());
    let mut rest = &name[..];
    while let Some(start) = rest.find(|sign: char| sign.is_ascii_digit()) {
        let (before, (length, mut value)) = (&rest[..start], number(&rest[start..]));
        rest = &rest[start + length..];
        let lettered = before.trim_end_matches(|sign: char| !sign.is_alphabetic());
        let word = &lettered[lettered.trim_end_matches(char::is_alphabetic).len()..];
        let between = before[lettered.len()..].replace(' ', "");
        let known = KNOWN
            .iter()
            .find(|names| names.contains(&word) && between.len() <= 2)
            .map(|names| names[0]);
        let is_assigned = !word.is_empty() && between.starts_with(['=', '@']);
        if before.strip_suffix('.').is_some_and(|text| text.ends_with(['=', '@', ' ', '-'])) {
            value /= 10f32.powi(length as i32);
        }
        let is_hour = rest.strip_prefix('h').is_some_and(|after| {
            let expects_high = folder_has_high_knob || matches!(known, Some("bass" | "middle"));
            let is_knob = known.is_some() && is_high_knob(after, expects_high);
            !is_knob && !after.starts_with(char::is_alphabetic)
        });
        if is_hour {
            let (length, minutes) = number(&rest[1..]);
            // A knob runs from 7 o'clock through noon to 5.
            value += minutes / 60.0 + if value < 6.0 { 12.0 } else { 0.0 };
            rest = &rest[1 + length..];
        }
        let (mut knob, sureness) = match known {
            _ if is_assigned && word.len() > 1 => (word.to_string(), 2),
            Some(name) => (name.into(), 2),
            None if is_assigned => (word.into(), 2),
            None if is_hour => ("gain".into(), 1),
            None => (word.into(), 0),
        };
        // Of "V30 G6 V5", the last is the volume.
        if let Some(earlier) =
            readings.iter_mut().find(|reading| reading.knob == knob && sureness == 2)
        {
            (earlier.knob, earlier.sureness) = (format!("{knob} "), 0);
        }
        while readings.iter().any(|reading| reading.knob == knob) {
            knob.push(' ');
        }
        readings.push(Reading {
            knob,
            value: if is_assigned && between.trim_end_matches('.').ends_with('-') {
                -value
            } else {
                value
            },
            sureness,
        });
    }
    readings
}

pub fn read(folder: &Path, files: &[PathBuf]) -> Result<Table> {
    let has_high_knob = files.iter().any(|path| shows_high_knob(&stem(path)));
    let names: Vec<Vec<Reading>> =
        files.iter().map(|path| readings(&stem(path), has_high_knob)).collect();
    let values = |knob: &str| -> Vec<f32> {
        names
            .iter()
            .flatten()
            .filter(|reading| reading.knob == knob)
            .map(|reading| reading.value)
            .collect()
    };
    let moves = |reading: &Reading| values(&reading.knob).windows(2).any(|pair| pair[0] != pair[1]);
    let mut candidates: Vec<&Reading> = Vec::new();
    for reading in names.iter().flatten() {
        if candidates.iter().all(|other| other.knob != reading.knob)
            && (reading.sureness == 2 || 2 * values(&reading.knob).len() > files.len())
        {
            candidates.push(reading);
        }
    }
    // Numbers that are less surely knobs, such as a file's place in its pack, count only if no other moves.
    let sureness =
        candidates.iter().filter(|reading| moves(reading)).map(|reading| reading.sureness).max();
    candidates.retain(|reading| {
        reading.sureness == sureness.unwrap_or(2) && (reading.sureness == 2 || moves(reading))
    });
    if candidates.is_empty() || sureness == Some(0) && candidates.len() > 1 {
        let problem = format!(
            "has files whose names give no settings. Name them like \"gain=3 bass=7.5\", or list them in {LIST}."
        );
        return Err(Problem::new(problem).of(folder));
    }
    // The knobs that most files name are checked first, so the error names the odd file out.
    let mut by_count = candidates.clone();
    by_count.sort_by_key(|reading| std::cmp::Reverse(values(&reading.knob).len()));
    for Reading { knob, .. } in by_count {
        let is_usual = 2 * values(knob).len() > files.len();
        let has_it = |name: &Vec<Reading>| name.iter().any(|reading| reading.knob == *knob);
        if let Some(odd) = names.iter().position(|name| has_it(name) != is_usual) {
            let fault =
                if is_usual { "lacks a setting for" } else { "is one of few with a setting for" };
            let problem = format!(
                "{fault} {}, so it does not belong with the others. Rename it, or move it away.",
                shown(knob)
            );
            return Err(Problem::new(problem).of(&files[odd]));
        }
    }
    let row = |(path, name): (&PathBuf, &Vec<Reading>)| {
        let value = |wanted: &&Reading| {
            name.iter()
                .find(|reading| reading.knob == wanted.knob)
                .map_or(0.0, |reading| reading.value)
        };
        (path.clone(), candidates.iter().map(value).collect())
    };
    let is_pedal = !candidates.iter().any(|reading| ["bass", "middle"].contains(&&*reading.knob));
    let has_word = |word: &str| stem(&files[0]).to_lowercase().contains(word);
    let name = |reading: &&Reading| match &*reading.knob {
        "treble" if is_pedal && !has_word("treb") && !has_word("hi") => "tone".into(),
        _ if reading.sureness == 0 => shown("").into(),
        knob => knob.into(),
    };
    Ok((candidates.iter().map(name).collect(), files.iter().zip(&names).map(row).collect()))
}

fn shown(knob: &str) -> &str {
    if knob.trim().is_empty() { "knob" } else { knob.trim() }
}
