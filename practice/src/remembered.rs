//! What the room keeps in the user's folder.

use std::collections::BTreeMap;

use brasa_formats::shared_file::SharedFile;
use serde::{Deserialize, Serialize};

use crate::options::{Options, Playback};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Remembered {
    pub version: u64,
    pub options: Options,
    /// By the file's length and name, so that a song keeps its marks when it is moved.
    pub songs: BTreeMap<String, Playback>,
    /// Its path.
    pub last_song: Option<String>,
}

impl SharedFile for Remembered {
    const NAME: &str = "practice.json";
    const NEWEST_VERSION: u64 = 1;
}
