//! Finding the part of each name that tells it from the others.

use std::collections::{HashMap, HashSet};

/// Names up to this long fit any row, and are left whole.
const SHORT_ENOUGH: usize = 22;
const SEPARATORS: [char; 3] = [' ', '_', '-'];

/// The first word, and the rest. `None` for a single word.
fn split_first(name: &str) -> Option<(&str, &str)> {
    let (word, rest) = name.split_once(SEPARATORS)?;
    // A minus sign belongs to its number.
    let is_signed = rest.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_numeric));
    let rest = if is_signed { rest } else { rest.trim_start_matches(SEPARATORS) };
    (!rest.is_empty()).then_some((word, rest))
}

/// The last word, and the rest.
fn split_last(name: &str) -> Option<(&str, &str)> {
    let (rest, word) = name.rsplit_once(SEPARATORS)?;
    Some((word, rest.trim_end_matches(SEPARATORS))).filter(|split| !split.1.is_empty())
}

/// Strips the words that the names share at one end. Up to one name in five may differ in the first
/// of those words, and is left alone, so that a stray file does not keep a whole pack long.
fn trim(names: &mut [&str], split: fn(&str) -> Option<(&str, &str)>) {
    let (mut group, mut strays): (Vec<usize>, _) = ((0..names.len()).collect(), names.len() / 5);
    loop {
        let mut by_word = HashMap::<_, Vec<_>>::new();
        for &index in &group {
            if let Some((word, rest)) = split(names[index]) {
                by_word.entry(word).or_default().push((index, rest));
            }
        }
        let least = (group.len() - std::mem::take(&mut strays)).max(2);
        let Some(sharing) = by_word.into_values().find(|sharing| sharing.len() >= least) else {
            return;
        };
        sharing.iter().for_each(|&(index, rest)| names[index] = rest);
        group = sharing.into_iter().map(|shared| shared.0).collect();
    }
}

/// Names that differ still do so afterwards.
pub fn distinct_parts<'a>(names: &[&'a str]) -> Vec<&'a str> {
    let mut parts = names.to_vec();
    if names.iter().any(|name| name.chars().count() > SHORT_ENOUGH) {
        trim(&mut parts, split_first);
        trim(&mut parts, split_last);
    }
    let count = |names: &[&str]| names.iter().collect::<HashSet<_>>().len();
    if count(&parts) == count(names) { parts } else { names.to_vec() }
}

/// For paths whose parts are set off by `/`: those parts that not all of them have.
pub fn distinct_folders(folders: &[&str]) -> Vec<String> {
    let mut shared: HashSet<&str> = folders.iter().take(1).flat_map(|own| own.split('/')).collect();
    folders.iter().for_each(|own| shared.retain(|part| own.split('/').any(|own| own == *part)));
    let own_parts = |folder: &&str| {
        let own: Vec<_> = folder.split('/').filter(|part| !shared.contains(part)).collect();
        if own.is_empty() { folder.rsplit('/').take(1).collect() } else { own.join(" › ") }
    };
    let ways: Vec<String> = folders.iter().map(own_parts).collect();
    let ways: Vec<&str> = ways.iter().map(String::as_str).collect();
    distinct_parts(&ways).into_iter().map(|way| way.trim_matches([' ', '›']).into()).collect()
}

/// What is left once at least `lost` characters have gone from its start. A word is cut only if it
/// is the last.
pub fn end_in_whole_words(text: &str, lost: usize) -> &str {
    let cut = text.char_indices().nth(lost).map_or(text.len(), |(at, _)| at);
    let (gone, rest) = text.split_at(cut);
    match split_first(rest) {
        Some((_, later_words)) if !gone.is_empty() && !gone.ends_with(SEPARATORS) => later_words,
        _ => rest,
    }
}

/// At most its first `kept` characters. A word is cut only if it is the first.
pub fn start_in_whole_words(text: &str, kept: usize) -> &str {
    let cut = text.char_indices().nth(kept).map_or(text.len(), |(at, _)| at);
    let (start, gone) = text.split_at(cut);
    match start.rsplit_once(SEPARATORS) {
        Some((earlier_words, _)) if !gone.is_empty() && !gone.starts_with(SEPARATORS) => {
            earlier_words
        }
        _ => start,
    }
}

/// For a blend, in at most `most` characters: what the two share, then what each has alone.
pub fn joined([a, b]: [&str; 2], most: usize) -> String {
    let parts = distinct_parts(&[a, b]);
    let room = most - " + ".len();
    let [length_a, length_b] = [0, 1].map(|side| parts[side].chars().count());
    // A short name leaves its share of the room to the other.
    let room_a = (room / 2).max(room.saturating_sub(length_b)).min(length_a);
    let own_a = end_in_whole_words(parts[0], length_a - room_a);
    let own_b = end_in_whole_words(parts[1], length_b.saturating_sub(room - room_a));
    let own = format!("{own_a} + {own_b}");
    let shared = &a[..parts[0].as_ptr().addr() - a.as_ptr().addr()];
    let mut shorter = std::iter::successors(Some(shared), |text| Some(split_first(text)?.1));
    shorter.find(|text| text.chars().count() + own.chars().count() <= most).unwrap_or("").to_owned()
        + &own
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_pack_repeats_is_left_out() {
        let names = ["Cap 1in", "Cap 2in", "Cap 3in", "Cone 1in"]
            .map(|own| format!("Mesa 4x12 V30 SM57 - {own}_48k"));
        let mut names: Vec<&str> = names.iter().map(String::as_str).collect();
        names.push("Read me");
        assert_eq!(
            distinct_parts(&names),
            ["Cap 1in", "Cap 2in", "Cap 3in", "Cone 1in", "Read me"]
        );
        assert_eq!(distinct_parts(&names[1..4]), ["Cap 2in", "Cap 3in", "Cone 1in"]);
        assert_eq!(distinct_parts(&["mic 2", "mic 10"]), ["mic 2", "mic 10"]);
        assert_eq!(
            distinct_parts(&["A long name of a room -3", "A long name of a room 3"]),
            ["-3", "3"]
        );
        let folders = ["Pack/48k/V30/SM57", "Pack/48k/G12/SM57", "Pack/96k/V30/SM57"];
        assert_eq!(distinct_folders(&folders), ["48k › V30", "48k › G12", "96k › V30"]);
    }

    #[test]
    fn a_name_loses_whole_words() {
        let ends = [0, 2, 5, 6, 12].map(|lost| end_in_whole_words("Mesa_4x12 Cap-Edge", lost));
        assert_eq!(
            ends,
            ["Mesa_4x12 Cap-Edge", "4x12 Cap-Edge", "4x12 Cap-Edge", "Cap-Edge", "Edge"]
        );
        assert_eq!(end_in_whole_words("Rectifier", 3), "tifier");
        let starts = [2, 7, 9, 10].map(|kept| start_in_whole_words("Mesa_4x12 Cap-Edge", kept));
        assert_eq!(starts, ["Me", "Mesa", "Mesa_4x12", "Mesa_4x12"]);
    }

    #[test]
    fn a_blend_is_named_after_both_however_long_they_are() {
        let [a, b] = ["SM57 Cap", "R121 Cone"]
            .map(|own| format!("Heavy Hitters Collection Mesa 4x12 V30 {own}"));
        assert_eq!(joined([&a, &b], 40), "Mesa 4x12 V30 SM57 Cap + R121 Cone");
        assert_eq!(joined(["2x12", "4x12"], 40), "2x12 + 4x12");
        assert_eq!(joined(["V30", "Greenback_Ribbon_Room"], 27), "V30 + Greenback_Ribbon_Room");
        assert_eq!(joined(["V30", "Greenback_Ribbon_Room"], 24), "V30 + Ribbon_Room");
    }
}
