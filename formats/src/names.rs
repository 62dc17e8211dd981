//! Names that come from files.

use std::path::Path;

use crate::{code_page, limits};

/// Text that is safe to show: no terminal escapes, line breaks or changes of direction.
pub fn printable(text: &str) -> String {
    let is_unsafe = |character: char| {
        character.is_control()
            || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let kept = text.chars().take(limits::TEXT_CHARACTERS);
    kept.map(|character| if is_unsafe(character) { ' ' } else { character }).collect()
}

/// A path for showing. On Unix, one that came out of an old archive may be in a legacy code page.
pub fn path_text(path: &Path) -> String {
    match cfg!(unix) {
        true => code_page::decode(path.as_os_str().as_encoded_bytes().into(), |_| true),
        false => path.to_string_lossy().into(),
    }
}

/// What to call a file's content where it has no name of its own.
pub fn name_of(path: &Path) -> String {
    printable(&path_text(path.file_stem().unwrap_or_default().as_ref()))
}
