//! Most .nam files do not say whether a cabinet was captured with the amp, but their names often do.

const CABINETS: [&str; 6] = ["cab", "cabinet", "fullrig", "miked", "micd", "sm57"];
/// "no cab", "w/o cab", "add a cab"
const DENIALS: [&str; 7] = ["no", "without", "wo", "o", "add", "need", "needs"];
/// The amp went straight into a load box, whatever else the name says.
const DIRECT: [&str; 5] = ["di", "direct", "nocab", "loadbox", "preamp"];

/// Whether a capture of this name probably has a cabinet in it.
pub fn names_a_cabinet(name: &str) -> bool {
    let name = name.to_lowercase();
    let words: Vec<&str> = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !matches!(*word, "" | "a"))
        .collect();
    let has_pair = |first: &[&str], second: &[&str]| {
        words.windows(2).any(|pair| first.contains(&pair[0]) && second.contains(&pair[1]))
    };
    let has = |list: &[&str]| words.iter().any(|word| list.contains(word));
    let is_denied = has(&DIRECT) || has_pair(&DENIALS, &CABINETS) || has_pair(&CABINETS, &["off"]);
    (has(&CABINETS) || has_pair(&["full"], &["rig"])) && !is_denied
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cabinet_is_found_in_a_name_unless_it_is_denied() {
        for name in ["Plexi-Crunch-NoDrive-Cab", "5150 Full Rig", "AC30_SM57", "Twin [FULLRIG]"] {
            assert!(names_a_cabinet(name), "{name}");
        }
        let without = [
            "Plexi no cab",
            "5150 w/o cab",
            "JCM DI (add a cab)",
            "Cabernet",
            "Twin cab off",
            "Full",
        ];
        for name in without {
            assert!(!names_a_cabinet(name), "{name}");
        }
    }
}
