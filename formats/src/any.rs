//! Opening a file of any kind that Brasa knows, by its content.

use std::io::Read;
use std::path::Path;

use crate::audio::{self, Reader};
use crate::body::BodyFile;
use crate::model::{self, ModelFile};
use crate::preset::Preset;
use crate::{Problem, Result, limits, loadout, text};

pub enum AnyFile {
    Audio(Reader),
    Model(ModelFile),
    Body(BodyFile),
    Preset(Box<Preset>),
}

impl AnyFile {
    /// A file that is not audio. `name` serves where it has none.
    pub fn parse(bytes: Vec<u8>, name: &str) -> std::result::Result<Self, Problem> {
        let json = text::decode(bytes);
        match text::format_of(&json)?.as_deref() {
            Some(text::PRESET_FORMAT) => {
                Preset::parse(&json).map(|preset| Self::Preset(preset.into()))
            }
            Some(text::BODY_FORMAT) => BodyFile::parse(&json).map(Self::Body),
            _ => ModelFile::parse(&json, name).map(Self::Model),
        }
    }
}

pub fn open(path: &Path) -> Result<AnyFile> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    // What is named as a model and is not audio gets a model's cause. Old NAM models have a `.npy`.
    let is_named_model = model::EXTENSIONS.contains(&&*extension) || extension == "npy";
    let document = || {
        let mut start = Vec::new();
        audio::open_file(path)?.take(1024).read_to_end(&mut start)?;
        if audio::is_audio(&start)
            || !is_named_model && !text::decode(start).trim_start().starts_with('{')
        {
            return Ok(None);
        }
        AnyFile::parse(text::read_bytes(path, limits::DOCUMENT_BYTES)?, &loadout::name_of(path))
            .map(Some)
    };
    document()
        .map_err(|problem: Problem| problem.of(path))?
        .map_or_else(|| Reader::open(path).map(AnyFile::Audio), Ok)
}
