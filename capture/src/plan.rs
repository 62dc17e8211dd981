//! Which settings to record for a model with knobs.

/// Words in the name of a knob that changes how hard the gear distorts.
const DRIVES: [&str; 7] = ["gain", "drive", "fuzz", "dist", "volume", "master", "sustain"];
const MIDDLE: f32 = 5.0;

/// On dials from 0 to 10. A drive starts at 1, since at 0 many are silent.
fn values(name: &str) -> &'static [f32] {
    match name.to_lowercase() {
        name if DRIVES.iter().any(|word| name.contains(word)) => &[1.0, 3.0, 7.5, 10.0],
        name if name.contains("level") => &[1.0, 10.0],
        _ => &[0.0, 10.0],
    }
}

/// A value for each knob, for each take: all in the middle, then one knob at a time, and then corners
/// that show how they interact. The corners are rows of a Hadamard matrix, so that each pair of knobs
/// is seen both alike and apart.
pub fn settings(names: &[String]) -> Vec<Vec<f32>> {
    let middle = vec![MIDDLE; names.len()];
    let mut settings = vec![middle.clone()];
    for (knob, name) in names.iter().enumerate() {
        let turned = |&value: &f32| [&middle[..knob], &[value], &middle[knob + 1..]].concat();
        settings.extend(values(name).iter().map(turned));
    }
    let columns: &[usize] = if names.len() <= 4 { &[1, 2, 3, 1] } else { &[1, 2, 4, 7, 3, 5] };
    let corner = |row: usize| {
        let end = |(knob, name): (usize, &String)| {
            // A fourth knob shares the first one's column, turned the other way.
            let is_low =
                (row & columns[knob]).count_ones() % 2 == u32::from(names.len() != 4 || knob != 3);
            // Far down, a drive hides what the other knobs do to the distortion.
            match (values(name), is_low) {
                ([_, low, _, _] | [low, _], true) => *low,
                _ => 10.0,
            }
        };
        names.iter().enumerate().map(end).collect()
    };
    let corners = match names.len() {
        ..=1 => 0,
        2..=4 => 4,
        _ => 8,
    };
    settings.extend((0..corners).map(corner));
    settings
}

/// Recording all of `settings`, with 15 s to turn the knobs for each.
pub fn minutes(settings: usize) -> f64 {
    let seconds =
        |signal: &crate::signal::TestSignal| signal.samples.len() as f64 / crate::RATE + 15.0;
    (seconds(crate::signal::test_signal())
        + (settings - 1) as f64 * seconds(crate::signal::short_signal()))
        / 60.0
}

/// The names in `gain, bass`, or why they will not do.
pub fn knob_names(text: &str) -> Result<Vec<String>, &'static str> {
    let names: Vec<String> =
        text.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_lowercase).collect();
    let is_plain = |name: &String| {
        (2..=20).contains(&name.chars().count()) && name.chars().all(char::is_alphabetic)
    };
    match names.len() {
        0 | 7.. => Err("name one to six knobs, with commas between them"),
        _ if !names.iter().all(is_plain) => Err("a knob's name is 2 to 20 letters"),
        _ if names.iter().enumerate().any(|(index, name)| names[..index].contains(name)) => {
            Err("name each knob once")
        }
        _ => Ok(names),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_setting_comes_twice_and_four_knobs_take_under_ten_minutes() {
        let names = knob_names("Gain,bass, middle treble,master,presence").unwrap();
        for count in 1..=6 {
            let plan = settings(&names[..count]);
            assert!(
                plan.iter().enumerate().all(|(index, setting)| !plan[..index].contains(setting))
            );
        }
        assert!(minutes(settings(&names[..4]).len()) < 10.0);
    }
}
