//! Files that are not what their names promise.

use crate::Problem;
use crate::error::refuse;

/// How much of a file's start `refuse_known` needs.
pub const START_BYTES: u64 = 1024;
pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// How an AppleDouble file starts.
const SIDE_FILE_MAGIC: &[u8] = &[0, 5, 0x16, 7];
const OTHER_ARCHIVES: [(&[u8], &str); 4] =
    [(b"Rar!\x1a", "RAR"), (b"7z\xbc\xaf", "7z"), (b"\x1f\x8b\x08", "gzip"), (b"\xfd7zXZ", "xz")];
const WEB_TAGS: [&str; 5] = ["<!doctype html", "<html", "<head", "<body", "<error>"];

/// Refuses, by its true kind, a file that is nothing that Brasa opens.
pub fn refuse_known(start: &[u8]) -> Result<(), Problem> {
    if start.starts_with(SIDE_FILE_MAGIC) {
        refuse!(
            "is a macOS side file, which holds only Finder's notes on another. Load the file of \
             the same name without \"._\" in front."
        );
    }
    if let Some((_, kind)) = OTHER_ARCHIVES.iter().find(|(magic, _)| start.starts_with(magic)) {
        refuse!("is a {kind} archive, and Brasa looks only into zips. Unpack it first.");
    }
    refuse_failed_download(String::from_utf8_lossy(start).trim_start_matches('\u{feff}'))
}

/// Refuses what a browser saves in place of a file: the page around it, or a server's error.
pub fn refuse_failed_download(text: &str) -> Result<(), Problem> {
    let opening: String = text.trim_start().chars().take(START_BYTES as usize).collect();
    let opening = opening.to_lowercase();
    let kind = if opening.starts_with('<') && WEB_TAGS.iter().any(|tag| opening.contains(tag)) {
        "a web page that was saved in place of the file"
    } else if opening.starts_with("version https://git-lfs") {
        "only a Git LFS pointer to the file"
    } else {
        return Ok(());
    };
    refuse!("is {kind}. Download it again with the site's download button.")
}
