//! Whether two rows of digits are one number. "2_5" may be 2.5, "10_30" half past ten, and "5_01" the
//! first take at 5. One name cannot tell, so the same place in all the names is judged together.

use std::collections::{HashMap, HashSet};

use super::runs::Run;
use super::vocabulary::is_knob;

const ROUND_FRACTIONS: [&str; 5] = ["0", "5", "25", "50", "75"];
const ROUND_MINUTES: [&str; 4] = ["00", "15", "30", "45"];
/// Beyond any knob's scale in decibels, so "V30_5" is not 30.5.
const MOST_BEFORE_A_FRACTION: f32 = 24.0;

/// What the second row of digits is to the first.
#[derive(Clone, Copy, PartialEq)]
pub enum Tail {
    Fraction,
    Minutes,
}

/// The word before a row of digits, and how many other rows lie between them.
type Place<'a> = (&'a str, usize);

struct Pair<'a> {
    name: usize,
    at: usize,
    whole: &'a Run,
    tail: &'a Run,
}

/// For each name, the runs that have a tail, by their index.
pub fn tails(names: &[Vec<Run>]) -> Vec<HashMap<usize, Tail>> {
    let mut places = HashMap::<Place, Vec<Pair>>::new();
    for (name, runs) in names.iter().enumerate() {
        let mut place = ("", 0);
        for (at, run) in runs.iter().enumerate() {
            if !run.is_digits() {
                place = (&run.lower, 0);
                continue;
            }
            if may_be_tail(&runs[at + 1..]) {
                let pair = Pair { name, at, whole: run, tail: &runs[at + 1] };
                places.entry(place).or_default().push(pair);
            }
            place.1 += 1;
        }
    }
    let mut tails = vec![HashMap::new(); names.len()];
    for ((word, rows_between), pairs) in places {
        let follows_knob = is_knob(word) && rows_between == 0;
        let are_times = are_times(&pairs);
        let doubtful: Vec<&Pair> = pairs.iter().filter(|pair| !is_point(&pair.tail.gap)).collect();
        let are_fractions = are_fractions(&doubtful, follows_knob, names.len());
        for pair in pairs {
            if are_times {
                tails[pair.name].insert(pair.at, Tail::Minutes);
            } else if are_fractions || is_point(&pair.tail.gap) {
                tails[pair.name].insert(pair.at, Tail::Fraction);
            }
        }
    }
    tails
}

pub fn is_point(gap: &str) -> bool {
    matches!(gap, "." | ",")
}

/// No file's name can hold a colon on Windows, so people use signs that look like one.
fn is_colon(gap: &str) -> bool {
    matches!(gap, ":" | "\u{a789}" | "\u{2236}" | "\u{f022}")
}

pub fn is_round_fraction(digits: &str) -> bool {
    ROUND_FRACTIONS.contains(&digits)
}

fn may_be_tail(runs: &[Run]) -> bool {
    let Some((tail, after)) = runs.split_first().filter(|(tail, _)| tail.is_digits()) else {
        return false;
    };
    if is_point(&tail.gap) || is_colon(&tail.gap) {
        return true;
    }
    let starts_something_else = match after {
        [next, ..] if next.is_digits() => is_point(&next.gap),
        [unit, ..] if ["db", "am", "pm", "oclock"].contains(&&*unit.lower) => false,
        [knob, value, ..] if is_knob(&knob.lower) && value.is_attached_digits() => false,
        [next, ..] => next.is_attached(),
        [] => false,
    };
    matches!(&*tail.gap, "_" | "-") && tail.written.len() <= 2 && !starts_something_else
}

/// Whether a knob can point there: from 7 o'clock, through noon, to 5.
pub fn is_hour(number: f32) -> bool {
    (1.0..6.0).contains(&number) || (7.0..18.0).contains(&number)
}

fn are_times(pairs: &[Pair]) -> bool {
    let is_time =
        |pair: &Pair| is_hour(pair.whole.number()) && ROUND_MINUTES.contains(&&*pair.tail.written);
    // "2.00" and "7.15" may be plain numbers.
    let is_only_a_time = |pair: &Pair| {
        pair.tail.written == "30" || pair.whole.number() > 10.0 || pair.tail.gap == "_"
    };
    pairs.iter().all(|pair| is_colon(&pair.tail.gap) && pair.tail.written.len() == 2)
        || pairs.iter().all(is_time) && pairs.iter().any(is_only_a_time)
}

fn are_fractions(pairs: &[&Pair], follows_knob: bool, names: usize) -> bool {
    if pairs.iter().any(|pair| pair.whole.number() > MOST_BEFORE_A_FRACTION) {
        return false;
    }
    let wholes: HashSet<&str> = pairs.iter().map(|pair| &*pair.whole.written).collect();
    let tails: HashSet<&str> = pairs.iter().map(|pair| &*pair.tail.written).collect();
    let is_everywhere = pairs.len() == names;
    if tails.iter().all(|tail| is_round_fraction(tail)) {
        // In "TS9_0" and "TS9_5", the 9 is part of the gear's name.
        return follows_knob || !is_everywhere || wholes.len() > 1;
    }
    let are_tenths = pairs.iter().all(|pair| pair.tail.gap == "_" && pair.tail.written.len() == 1);
    let tail_numbers: Vec<f32> = pairs.iter().map(|pair| pair.tail.number()).collect();
    let count_takes = tails.len() == 1 || counts_files(&tail_numbers);
    follows_knob && are_tenths && !(is_everywhere && count_takes)
}

/// Whether each is one of 1, 2, 3 and so on (or 0, 1, 2), and none comes twice.
pub fn counts_files(numbers: &[f32]) -> bool {
    let mut sorted = numbers.to_vec();
    sorted.sort_by(f32::total_cmp);
    let starts_a_count = matches!(sorted.first(), Some(0.0 | 1.0));
    starts_a_count && sorted.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}
