//! Controls as text, for the command line, presets and typed values.

use brasa_dsp::settings::{Control, Range};

/// Reads a value as a person writes it: `on`, `ode`, `-6 dB`, `4.5k`, `0,5`.
/// The error says what is allowed.
pub fn parse(control: Control, text: &str) -> Result<f32, String> {
    let spec = control.spec();
    let text = text.to_lowercase().replace(char::is_whitespace, "").replace('\u{2212}', "-");
    let (low, high) = spec.range.bounds();
    let value = match spec.range {
        Range::Switch => match text.as_str() {
            "on" | "true" | "yes" | "1" => Some(1.0),
            "off" | "false" | "no" | "0" => Some(0.0),
            _ => None,
        },
        Range::Choice(names) => {
            names.iter().position(|name| name.eq_ignore_ascii_case(&text)).map(|index| index as f32)
        }
        Range::Linear(..) | Range::Logarithmic(..) => {
            let number = text.trim_end_matches(&spec.unit.to_lowercase()).replace(',', ".");
            let (number, factor) =
                number.strip_suffix('k').map_or((&*number, 1.0), |digits| (digits, 1e3));
            number
                .parse::<f32>()
                .ok()
                .map(|value| value * factor)
                .filter(|value| (low..=high).contains(value))
        }
    };
    value.ok_or_else(|| format!("{} takes {}", spec.id, describe_range(control)))
}

pub fn describe_range(control: Control) -> String {
    let spec = control.spec();
    match spec.range {
        Range::Switch => "on or off".into(),
        Range::Choice(names) => names.join(", "),
        Range::Linear(low, high) | Range::Logarithmic(low, high) => {
            format!("{low} to {high} {}", spec.unit).trim_end().into()
        }
    }
}

/// The value without its unit, with as many decimals as its range deserves.
pub fn show(control: Control, value: f32) -> String {
    match control.spec().range {
        Range::Switch => if value == 0.0 { "off" } else { "on" }.into(),
        Range::Choice(names) => names[(value as usize).min(names.len() - 1)].into(),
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
