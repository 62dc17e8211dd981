//! Opening a file of any kind that Brasa knows, by its content.

use std::io::Read;
use std::path::Path;

use brasa_capture::take::Recording;
use brasa_formats::Result;
use brasa_formats::audio::{self, Audio};
use brasa_formats::model::ModelFile;

pub enum Opened {
    Audio(Audio),
    Model(ModelFile),
}

pub fn open(path: &Path) -> Result<Opened> {
    let mut start = Vec::new();
    // Whatever goes wrong here goes wrong again below, with a proper message.
    if path.is_file()
        && let Ok(file) = std::fs::File::open(path)
    {
        let _ = file.take(64).read_to_end(&mut start);
    }
    if !audio::is_audio(&start) && start.contains(&b'{') {
        return ModelFile::load(path).map(Opened::Model);
    }
    audio::read(path).map(Opened::Audio)
}

/// The live channel of an audio file.
pub fn recording(path: &Path) -> Result<Recording> {
    audio::read(path).map(|it| Recording::new(it.channels, it.rate))
}
