//! Names that come from files.

use std::path::Path;

use crate::limits;

/// Text that is safe to show: no terminal escapes, line breaks or changes of direction.
pub fn printable(text: &str) -> String {
    let is_unsafe = |it: char| {
        it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let kept = text.chars().take(limits::TEXT_CHARACTERS);
    kept.map(|it| if is_unsafe(it) { ' ' } else { it }).collect()
}

/// What to call a file's content where it has no name of its own.
pub fn name_of(path: &Path) -> String {
    printable(&path.file_stem().unwrap_or_default().to_string_lossy())
}
