//! Opening audio as the commands need it.

use std::path::Path;

use brasa_capture::take::Recording;
use brasa_formats::Result;
use brasa_formats::audio::{self, Reader};

/// For a command that streams the first two channels.
pub fn reader(path: &Path) -> Result<Reader> {
    let reader = Reader::open(path)?;
    if reader.format.channels > 2 {
        eprintln!("note: {path:?} has {} channels; using the first two.", reader.format.channels);
    }
    Ok(reader)
}

/// The live channel of a whole file.
pub fn recording(path: &Path) -> Result<Recording> {
    audio::read(path).map(|it| Recording::new(it.channels, it.rate))
}
