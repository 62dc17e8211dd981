//! Text from files.

use serde::de::DeserializeOwned;

use crate::error::refuse;
use crate::impostors::refuse_failed_download;
use crate::{Problem, code_page, limits};

/// What the key `format` holds in each kind of document that is not a model.
pub(crate) const BODY_FORMAT: &str = "brasa-body";
pub(crate) const PRESET_FORMAT: &str = "brasa-preset";

/// Reads a text file in any encoding that an editor may have saved it in.
pub(crate) fn read(path: &std::path::Path, most_bytes: usize) -> Result<String, Problem> {
    read_bytes(path, most_bytes).map(decode)
}

pub(crate) fn read_bytes(path: &std::path::Path, most_bytes: usize) -> Result<Vec<u8>, Problem> {
    let mut file = crate::audio::open_file(path)?;
    let size = file.metadata()?.len();
    if size > most_bytes as u64 {
        refuse!("is {} MB, and the limit for such a file is {} MB.", size >> 20, most_bytes >> 20);
    }
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut file, &mut bytes)?;
    Ok(bytes)
}

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. JSON starts with ASCII, so zeros
/// tell the width. Anything else is in a legacy code page.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let wider = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => wider(u32::from_le_bytes),
        [0, 0, ..] => wider(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => wide(u16::from_be_bytes),
        _ => code_page::decode(bytes, |text| format_of(text).is_ok()),
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text
}

/// Python writes `NaN` and `Infinity` into JSON, which has neither. They become `null`.
pub(crate) fn without_python_numbers(json: &str) -> std::borrow::Cow<'_, str> {
    const WORDS: [&str; 3] = ["NaN", "-Infinity", "Infinity"];
    if !WORDS.iter().any(|word| json.contains(word)) {
        return json.into();
    }
    let (mut clean, mut rest, mut is_quoted, mut is_escaped) = (String::new(), json, false, false);
    while let Some(next) = rest.chars().next() {
        if !is_quoted && let Some(after) = WORDS.iter().find_map(|word| rest.strip_prefix(word)) {
            clean.push_str("null");
            rest = after;
            continue;
        }
        is_quoted ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        clean.push(next);
        rest = &rest[next.len_utf8()..];
    }
    clean.into()
}

/// Refuses a document that would take too much memory to parse.
pub(crate) fn check_size(json: &str) -> Result<(), Problem> {
    let count = |signs: &[u8]| json.bytes().filter(|byte| signs.contains(byte)).count();
    if json.len() > limits::DOCUMENT_BYTES
        || count(b",") > limits::JSON_VALUES
        || count(b"[{") > limits::JSON_CONTAINERS
    {
        refuse!(
            "holds more than the limit of {} values, {} lists or {} MB.",
            limits::JSON_VALUES,
            limits::JSON_CONTAINERS,
            limits::DOCUMENT_BYTES >> 20
        );
    }
    Ok(())
}

/// The `format` that one of Brasa's own documents names. Anything else that is well-formed has none.
pub(crate) fn format_of(text: &str) -> Result<Option<String>, Problem> {
    #[derive(serde::Deserialize)]
    struct Named {
        format: Option<serde_json::Value>,
    }
    refuse_failed_download(text)?;
    if !text.trim_start().starts_with('{') {
        return Ok(None);
    }
    check_size(text)?;
    let named: Named = serde_json::from_str(&without_python_numbers(text))?;
    Ok(named.format.as_ref().and_then(|format| format.as_str()).map(String::from))
}

pub(crate) fn to_json(document: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(document).expect("it holds only strings and numbers") + "\n"
}

/// Parses one of Brasa's own JSON documents. The version is read first, so that a newer layout is
/// reported as newer and not as damaged.
pub(crate) fn parse_versioned<T: DeserializeOwned>(text: &str, newest: u64) -> Result<T, Problem> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: u64,
    }
    check_size(text)?;
    match serde_json::from_str::<Versioned>(text)?.version {
        version if version > newest => Err(Problem::newer(version)),
        _ => serde_json::from_str(text).map_err(Problem::damaged),
    }
}
