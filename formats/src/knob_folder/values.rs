//! A knob's settings as they are written, and as numbers on one scale.

use super::fractions::is_hour;
use crate::Problem;
use crate::error::refuse;

/// A knob turns from 7 o'clock to 5. Hours after noon go on as 13, 14 and so on, to stay in order.
const CLOCK_RANGE: (f32, f32) = (7.0, 17.0);
/// The numbers that knobs' scales end at.
const USUAL_TOPS: [f32; 4] = [10.0, 12.0, 20.0, 100.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    None,
    Percent,
    Decibels,
    Hertz,
    Clock,
    /// Watts, bits and the like.
    NoSetting,
    // These four are words, and have no number.
    Lowest,
    Halfway,
    Noon,
    Highest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    None,
    Plus,
    Minus,
    /// As in "Gain-3", where it may be a minus sign or a hyphen.
    Dash,
    /// As in "Amp-Gain-3", where it is more likely a hyphen.
    DashAmongHyphens,
    /// As in "Gain--3": a hyphen, and then a minus sign.
    TwoDashes,
}

impl Sign {
    /// Of a number that follows `gap`.
    pub fn of_gap(gap: &str, is_first: bool) -> Self {
        match gap {
            "-" if !is_first => Self::Dash,
            "--" => Self::TwoDashes,
            _ if gap.ends_with(['-', '\u{2212}', '\u{2013}']) => Self::Minus,
            _ if gap.ends_with('+') => Self::Plus,
            _ => Self::None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    /// Without its sign.
    pub number: f32,
    pub sign: Sign,
    pub unit: Unit,
    /// It starts with a zero, as a file's place in a pack often does.
    pub is_padded: bool,
    /// Its fraction followed an underscore, and may be a number of its own.
    pub is_guessed: bool,
}

impl Value {
    pub fn new(number: f32, unit: Unit) -> Self {
        let sign = if number < 0.0 { Sign::Minus } else { Sign::None };
        Self { number: number.abs(), sign, unit, is_padded: false, is_guessed: false }
    }

    fn has_dash(&self) -> bool {
        matches!(self.sign, Sign::Dash | Sign::DashAmongHyphens)
    }

    pub fn is_word(&self) -> bool {
        matches!(self.unit, Unit::Lowest | Unit::Halfway | Unit::Noon | Unit::Highest)
    }
}

/// The settings of `knob` as numbers. What had to be assumed is added to `notes`.
pub fn on_one_scale(
    knob: &str,
    values: &[Value],
    notes: &mut Vec<String>,
) -> Result<Vec<f32>, Problem> {
    if values.iter().any(|value| value.is_guessed) {
        notes.push(format!("An underscore in the numbers of {knob} is read as a decimal point."));
    }
    let numbers: Vec<Value> = values.iter().copied().filter(|value| !value.is_word()).collect();
    let has = |unit| values.iter().any(|value| value.unit == unit);
    let all_are_hours = numbers.iter().all(|value| is_hour(value.number));
    let is_clock = has(Unit::Clock) || has(Unit::Noon) && !numbers.is_empty() && all_are_hours;

    let (lowest, highest) = if is_clock { CLOCK_RANGE } else { (0.0, top_of_scale(&numbers)) };
    let dash_is_minus = !is_clock && dash_is_minus(&numbers);
    let number_of = |value: &Value| match (value.unit, value.sign) {
        (Unit::Lowest, _) => lowest,
        (Unit::Halfway | Unit::Noon, _) => (lowest + highest) / 2.0,
        (Unit::Highest, _) => highest,
        _ if is_clock && value.number < 6.0 => value.number + 12.0,
        _ if is_clock => value.number,
        // Subtracting keeps a zero from being shown as "-0".
        (_, Sign::Minus | Sign::TwoDashes) => 0.0 - value.number,
        (_, Sign::Dash | Sign::DashAmongHyphens) if dash_is_minus => 0.0 - value.number,
        _ => value.number,
    };
    let settled: Vec<f32> = values.iter().map(number_of).collect();

    if is_clock {
        notes.push(format!("{knob} is read as on a clock, from 7 through 12 to 17 (5 o'clock)."));
    } else if values.iter().any(Value::is_word) {
        if has(Unit::Decibels) || has(Unit::Hertz) || settled.iter().any(|&number| number < 0.0) {
            refuse!("gives {knob} a word such as MAX, and its scale is unknown. Write the number.");
        }
        notes.push(format!("{knob} is taken to run from 0 (MIN) to {highest} (MAX)."));
    }
    if has(Unit::Decibels) && numbers.iter().all(Value::has_dash) {
        let meaning = if dash_is_minus { "a minus sign" } else { "a hyphen" };
        notes.push(format!("The dash before the decibels of {knob} is read as {meaning}."));
    }
    Ok(settled)
}

fn top_of_scale(numbers: &[Value]) -> f32 {
    let highest = numbers.iter().map(|value| value.number).fold(0.0, f32::max);
    if numbers.iter().any(|value| value.unit == Unit::Percent) {
        return highest.max(100.0);
    }
    if highest < 1.0 && numbers.iter().filter(|value| value.number > 0.0).count() > 1 {
        return 1.0;
    }
    USUAL_TOPS.into_iter().find(|&top| top >= highest).unwrap_or(highest)
}

/// "Gain-3" is 3, unless it is in decibels or there is a "Gain+3" or a "Gain0" beside it.
fn dash_is_minus(numbers: &[Value]) -> bool {
    let is_hyphen =
        |value: &Value| value.sign == Sign::TwoDashes || value.has_dash() && value.number == 0.0;
    let is_signed = |value: &Value| {
        let is_level = value.unit == Unit::Decibels && value.sign != Sign::DashAmongHyphens;
        is_level || value.sign == Sign::Plus || value.number == 0.0
    };
    numbers.iter().any(is_signed) && !numbers.iter().any(is_hyphen)
}

/// Reads "900", "1030" and "130" as times, if all of `values` are such.
pub fn read_as_times(values: &mut [Value]) {
    let parts = |value: &Value| ((value.number / 100.0).floor(), value.number % 100.0);
    let is_time = |value: &Value| {
        let (hour, minutes) = parts(value);
        value.is_word() || value.unit == Unit::None && is_hour(hour) && minutes % 15.0 == 0.0
    };
    // 100, 200 and 300 are just numbers.
    let is_morning = |value: &Value| parts(value).0 >= CLOCK_RANGE.0;
    if values.iter().all(is_time) && values.iter().any(is_morning) {
        for value in values.iter_mut().filter(|value| !value.is_word()) {
            let (hour, minutes) = parts(value);
            *value = Value::new(hour + minutes / 60.0, Unit::Clock);
        }
    }
}
