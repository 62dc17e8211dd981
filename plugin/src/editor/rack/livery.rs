//! How a piece of gear is dressed. Built-in gear has colours of its own. A capture takes those of the
//! family that its name or its metadata tells of, and failing that, those that suit its gain.

use brasa_formats::factory::{self, GearType, Livery};
use brasa_formats::model::ModelFile;
use egui::Color32;

use super::lettering::Lettering;
use super::materials::{ON_DARK, ON_LIGHT};
use crate::editor::gains::Gain;
use crate::editor::knob::Finish;

/// Words in lower case, and the built-in gear whose colours they call for. The first match counts.
type Families = [(&'static [&'static str], &'static str)];

const AMPS: &Families = &[
    (&["5150", "5153", "6505", "6534", "evh", "engl", "diezel", "invective", "uber"], "Modern amp"),
    (&["recto", "rectifier", "mesa", "boogie"], "Heavy amp"),
    (&["soldano", "slo", "bogner", "friedman"], "Lead amp"),
    (&["plexi", "jtm", "1959", "1987", "superlead", "hiwatt"], "Vintage stack"),
    (&["marshall", "jcm", "jvm", "jmp", "dsl", "2203", "2204", "laney"], "Crunch amp"),
    (&["vox", "ac30", "ac15", "matchless"], "Chime amp"),
    (&["tweed", "bassman", "5e3", "champ"], "Tweed amp"),
    (&["fender", "twin", "princeton", "deluxe", "blackface", "jc120"], "Clean amp"),
    (&["ampeg", "svt", "aguilar", "hartke"], "Bass amp"),
];

const PEDALS: &Families = &[
    (&["screamer", "tubescreamer", "ts9", "ts808", "ts10", "od808", "808"], "Green overdrive"),
    (&["klon", "centaur", "ktr", "archer", "tumnus"], "Gold overdrive"),
    (&["rat", "proco", "hm2", "mt2", "metal"], "Black distortion"),
    (&["muff", "bigmuff"], "Sustain fuzz"),
    (&["fuzz", "bender"], "Silicon fuzz"),
    (&["bd2", "blues"], "Blue overdrive"),
    (&["ds1", "ds2"], "Orange distortion"),
    (&["sd1", "od1", "od3"], "Yellow overdrive"),
    (&["ocd"], "White overdrive"),
    (&["darkglass", "b7k", "sansamp"], "Bass drive"),
];

pub const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

/// The built-in gear of the first family that `text` names. A key may be written as two words, as in
/// "TS-9", or have a number after it, as in "JCM800".
fn family_named(text: &str, families: &Families) -> Option<&'static str> {
    let text = text.to_lowercase();
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric()).collect();
    let pairs: Vec<String> = words.windows(2).map(<[&str]>::concat).collect();
    let is_named = |key: &&str| {
        let is_number = |rest: &str| rest.starts_with(char::is_numeric);
        let is_key = |word: &&str| word == key || word.strip_prefix(key).is_some_and(is_number);
        words.iter().any(is_key) || pairs.iter().any(|pair| pair == key)
    };
    families.iter().find(|(keys, _)| keys.iter().any(is_named)).map(|family| family.1)
}

/// The built-in gear that `file` is, or is drawn like.
fn likeness(file: &ModelFile, gear_type: GearType, gain: Gain) -> Option<&'static factory::Entry> {
    let (families, by_gain) = match gear_type {
        GearType::Amp => (AMPS, ["Clean amp", "Crunch amp", "Modern amp"]),
        _ => (PEDALS, ["Treble booster", "Yellow overdrive", "Orange distortion"]),
    };
    let credits = &file.credits;
    factory::entry(&credits.name).filter(|entry| entry.gear_type == gear_type).or_else(|| {
        let named = family_named(&credits.gear, families).or(family_named(&credits.name, families));
        factory::entry(named.unwrap_or(by_gain[gain as usize]))
    })
}

pub fn of_amp(file: Option<&ModelFile>, gain: Gain) -> (Livery, Lettering) {
    const EMPTY: Livery =
        Livery { covering: 0x2e2a26, cloth: 0x8c8468, piping: 0xcfcbc0, panel: 0x2a2018 };
    let Some(entry) = file.and_then(|file| likeness(file, GearType::Amp, gain)) else {
        return (EMPTY, Lettering::Script);
    };
    let is_modern = ["Modern amp", "Heavy amp", "Lead amp", "Bass amp"].contains(&entry.name);
    (entry.livery, if is_modern { Lettering::Block } else { Lettering::Script })
}

pub fn of_pedal(file: &ModelFile, gain: Gain) -> Option<Color32> {
    likeness(file, GearType::Pedal, gain).map(|entry| rgb(entry.livery.covering))
}

/// Lettering and knobs that can be read on `background`.
pub fn finish_on(background: Color32) -> Finish {
    match background.intensity() {
        ..0.3 => ON_DARK,
        // A white mark would be lost.
        0.82.. => Finish { accent: rgb(0xb4401c), ..ON_LIGHT },
        _ => ON_LIGHT,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_is_known_by_whole_words_however_they_are_joined() {
        for (name, family) in [
            ("Peavey 5150 II - red_ch", Some("Modern amp")),
            ("JCM800_gain7", Some("Crunch amp")),
            ("Marshall JTM-45", Some("Vintage stack")),
            ("AC-30 top boost", Some("Chime amp")),
            ("Slow English champion", None),
        ] {
            assert_eq!(family_named(name, AMPS), family, "{name}");
        }
        assert_eq!(family_named("Ibanez TS-9", PEDALS), Some("Green overdrive"));
        assert_eq!(family_named("Strat boost", PEDALS), None);
        assert!(AMPS.iter().chain(PEDALS).all(|family| factory::entry(family.1).is_some()));
    }
}
