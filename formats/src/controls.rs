//! Controls as text, for the command line, presets and typed values.

use brasa_dsp::block::Parameter;
use brasa_dsp::settings::{Control, Range};

fn parameter_of(control: Control) -> Parameter {
    Parameter::of(control, control.spec().id, control.spec().name)
}

/// Reads a value as a person writes it: `on`, `ode`, `-6 dB`, `4.5k`, `0,5`.
/// The error says what is allowed.
pub fn parse(control: Control, text: &str) -> Result<f32, String> {
    match parse_value(&parameter_of(control), text) {
        Ok(value) => Ok(value as f32),
        Err(range) => Err(format!("{} takes {range}", control.spec().id)),
    }
}

/// As `parse`. The error is the range.
#[doc(hidden)]
pub fn parse_value(parameter: &Parameter, text: &str) -> Result<f64, String> {
    let text = text.to_lowercase().replace(char::is_whitespace, "").replace('\u{2212}', "-");
    let value = match parameter.range {
        Range::Switch => match text.as_str() {
            "on" | "true" | "yes" | "1" => Some(1.0),
            "off" | "false" | "no" | "0" => Some(0.0),
            _ => None,
        },
        Range::Choice(ids) => {
            ids.iter().position(|id| id.eq_ignore_ascii_case(&text)).map(|place| place as f64)
        }
        Range::Linear(low, high) | Range::Logarithmic(low, high) => {
            let number = text.trim_end_matches(&parameter.unit.to_lowercase()).replace(',', ".");
            let (number, factor) =
                number.strip_suffix('k').map_or((&*number, 1.0), |digits| (digits, 1e3));
            let value = number.parse::<f64>().ok().map(|value| value * factor);
            value.filter(|&value| (low..=high).contains(&(value as f32)))
        }
    };
    value.ok_or_else(|| describe(parameter))
}

pub fn describe_range(control: Control) -> String {
    describe(&parameter_of(control))
}

/// The values that it takes.
#[doc(hidden)]
pub fn describe(parameter: &Parameter) -> String {
    match parameter.range {
        Range::Switch => "on or off".into(),
        Range::Choice(ids) => ids.join(", "),
        Range::Linear(low, high) | Range::Logarithmic(low, high) => {
            format!("{low} to {high} {}", parameter.unit).trim_end().into()
        }
    }
}

/// The value without its unit, with as many decimals as its range deserves.
pub fn show(control: Control, value: f32) -> String {
    show_in(control.spec().range, value)
}

/// As `show`.
#[doc(hidden)]
pub fn show_in(range: Range, value: f32) -> String {
    match range {
        Range::Switch => if value == 0.0 { "off" } else { "on" }.into(),
        Range::Choice(ids) => ids[(value as usize).min(ids.len() - 1)].into(),
        Range::Linear(low, high) | Range::Logarithmic(low, high) => {
            let decimals = usize::from(high - low < 100.0) + usize::from(high - low < 10.0);
            let scale = 10f32.powi(decimals as i32);
            // Adding zero turns a negative zero into zero.
            format!("{:.decimals$}", (value * scale).round() / scale + 0.0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_people_type() {
        assert_eq!(parse(Control::HighCut, "4,5 kHz"), Ok(4500.0));
        assert_eq!(parse(Control::Bass, "\u{2212}3dB"), Ok(-3.0));
        assert_eq!(parse(Control::Capacitor, "10 NF"), Ok(1.0));
        assert_eq!(parse(Control::Drive, "nan"), Err("drive takes 0 to 1".into()));
    }

    #[test]
    fn reads_what_it_shows() {
        for &control in Control::ALL {
            let default = control.spec().default;
            assert_eq!(parse(control, &show(control, default)), Ok(default), "{control:?}");
        }
    }
}
