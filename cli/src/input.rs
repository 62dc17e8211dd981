//! Opening audio as the commands need it.

use std::path::Path;

use brasa_capture::take::Recording;
use brasa_formats::audio::{self, Audio, Reader};
use brasa_formats::{Problem, Result, limits};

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
    audio::read(path).map(|file| Recording::new(file.channels, file.rate))
}

/// A whole file with all of its channels, since any of them may hold the gear.
pub fn every_channel(path: &Path) -> Result<Audio> {
    let mut file = audio::read(path)?;
    let (count, frames) = (file.format.channels, file.channels[0].len());
    if count > file.channels.len() {
        if count * frames > 2 * limits::RECORDING_FRAMES {
            let problem = format!("is too long for its {count} channels. Export the gear's alone.");
            return Err(Problem::new(problem).of(path));
        }
        let mut reader = Reader::open(path)?;
        file.channels = vec![Vec::new(); count];
        while reader.read(&mut file.channels)? > 0 {}
    }
    Ok(file)
}
