//! What the words in a file's name mean. All of them are in lower case.

/// Each knob's name, and then what else it is written as.
const ABBREVIATED_KNOBS: [&[&str]; 14] = [
    &["gain", "g", "gn"],
    &["drive", "d", "dr", "drv"],
    &["bass", "b", "low", "lo", "lows"],
    &["middle", "m", "mid", "mids"],
    &["treble", "t", "treb", "high", "hi", "h", "highs"],
    &["presence", "p", "pres"],
    &["volume", "v", "vol"],
    &["master", "mv", "ma", "mstr"],
    &["level", "l", "lvl", "lev"],
    &["resonance", "r", "res", "reso"],
    &["distortion", "dist"],
    &["output", "out"],
    &["sustain", "sus", "sust"],
    &["compression", "comp"],
];
const OTHER_KNOBS: [&str; 8] =
    ["tone", "fuzz", "overdrive", "depth", "contour", "filter", "bias", "saturation"];

/// A number after one of these counts files, and sets no knob.
const COUNTERS: [&str; 14] = [
    "amp", "capture", "copy", "file", "id", "index", "model", "no", "nr", "number", "pedal",
    "preset", "take", "track",
];
/// A number after one of these tells how a file was made, or of what.
const DETAILS: [&str; 17] = [
    "cab", "ch", "chan", "channel", "date", "epoch", "epochs", "esr", "mark", "mic", "mk",
    "rating", "rev", "score", "ver", "version", "year",
];

/// Gear whose names read like a knob and its setting: speakers, and microphones.
const LIKE_A_SETTING: [&str; 10] =
    ["v30", "t75", "h30", "m25", "m65", "m77", "m88", "m160", "r101", "r121"];
/// Valves and amps whose names hold two numbers.
const WITH_TWO_NUMBERS: [&str; 12] =
    ["6l6", "6v6", "6ca7", "12ax7", "12at7", "12au7", "12ay7", "5ar4", "5u4", "5y3", "5e3", "5f1"];

/// The full name of the knob that `word` stands for.
pub fn knob_named(word: &str) -> Option<&'static str> {
    let abbreviated = ABBREVIATED_KNOBS.iter().find(|names| names.contains(&word));
    abbreviated.map(|names| names[0]).or(OTHER_KNOBS.into_iter().find(|&name| name == word))
}

pub fn is_knob(word: &str) -> bool {
    knob_named(word).is_some()
}

pub fn is_counter(word: &str) -> bool {
    COUNTERS.contains(&word)
}

pub fn is_detail(word: &str) -> bool {
    DETAILS.contains(&word)
}

pub fn is_gear_like_a_setting(text: &str) -> bool {
    LIKE_A_SETTING.contains(&text)
}

pub fn is_gear_with_two_numbers(text: &str) -> bool {
    WITH_TWO_NUMBERS.contains(&text)
}
