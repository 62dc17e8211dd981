//! Which settings to record for a model with knobs.

/// Words in the name of a knob that changes how hard the gear distorts.
const DRIVES: [&str; 7] = ["gain", "drive", "fuzz", "dist", "volume", "master", "sustain"];
const MIDDLE: f32 = 5.0;

/// On dials from 0 to 10. A drive starts at 1, since at 0 many are silent.
fn values(name: &str) -> &'static [f32] {
    match name.to_lowercase() {
        name if DRIVES.iter().any(|word| name.contains(word)) => &[1.0, 3.0, 7.5, 10.0],
        name if name.contains("level") || name.contains("output") => &[1.0, 10.0],
        _ => &[0.0, 10.0],
    }
}

/// Settings with every knob at one end, as a bit for each knob that is high. Among them each pair of
/// knobs stands in all four ways (a covering array of strength 2).
fn corners(knobs: usize) -> &'static [u8] {
    match knobs {
        ..=1 => &[],
        2 | 3 => &[0b111, 0b010, 0b001, 0b100],
        4 => &[0b1111, 0b1000, 0b0110, 0b0101, 0b0011],
        _ => &[0b111111, 0b000110, 0b100101, 0b011100, 0b010011, 0b101010, 0b001001, 0b110000],
    }
}

/// A value for each knob, for each take: all in the middle, then one knob at a time, and then corners
/// that show how they interact.
pub fn settings(names: &[String]) -> Vec<Vec<f32>> {
    let middle = vec![MIDDLE; names.len()];
    let mut settings = vec![middle.clone()];
    for (knob, name) in names.iter().enumerate() {
        let turned = |&value: &f32| [&middle[..knob], &[value], &middle[knob + 1..]].concat();
        settings.extend(values(name).iter().map(turned));
    }
    let corner = |bits: &u8| {
        // Far down, a drive hides what the other knobs do to the distortion.
        let end = |(knob, name): (usize, &String)| match (values(name), bits >> knob & 1) {
            ([_, low, _, _] | [low, _], 0) => *low,
            _ => 10.0,
        };
        names.iter().enumerate().map(end).collect()
    };
    settings.extend(corners(names.len()).iter().map(corner));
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

    #[test]
    fn the_corners_show_each_pair_of_knobs_in_all_four_ways() {
        for knobs in 2..=6 {
            for (a, b) in (0..knobs).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let ways = corners(knobs).iter().map(|bits| (bits >> a & 1, bits >> b & 1));
                assert_eq!(std::collections::BTreeSet::from_iter(ways).len(), 4, "{knobs} {a} {b}");
            }
        }
    }
}
