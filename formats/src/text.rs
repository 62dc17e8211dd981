//! Text from files.

use serde::de::DeserializeOwned;

use crate::{Problem, limits};

/// Text that is safe to show: no terminal escapes, line breaks or changes of direction.
pub fn printable(text: &str) -> String {
    let is_unsafe = |it: char| {
        it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let kept = text.chars().take(limits::TEXT_CHARACTERS);
    kept.map(|it| if is_unsafe(it) { ' ' } else { it }).collect()
}

/// Parses one of Brasa's own JSON documents. The version is read first, so that a newer layout is
/// reported as newer and not as damaged.
pub(crate) fn parse_versioned<T: DeserializeOwned>(text: &str, newest: u64) -> Result<T, Problem> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: u64,
    }
    match serde_json::from_str::<Versioned>(text).map_err(Problem::damaged)?.version {
        version if version > newest => Err(Problem::newer(version)),
        _ => serde_json::from_str(text).map_err(Problem::damaged),
    }
}
