//! The two files of one recording. Both are whole WAV files after every write.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use brasa_formats::audio::{Depth, wav_header};
use brasa_formats::{Problem, Result};

use crate::disk::{Disk, File};

/// A file of this kind stands beside a take while that is written, and is locked meanwhile.
const MARKER: &str = "unfinished";

/// One frame of the rig's output, and of the bare guitar.
#[derive(Clone, Copy)]
pub struct Heard {
    pub rig: crate::Frame,
    pub guitar: f32,
}

struct GrowingFile {
    file: Box<dyn File>,
    path: PathBuf,
    rate: u32,
    channels: usize,
    data_bytes: u32,
}

impl GrowingFile {
    fn create(disk: &dyn Disk, path: PathBuf, rate: u32, channels: usize) -> Result<Self> {
        let file = disk.create(&path).map_err(|error| Problem::unwritable(error).of(&path))?;
        let mut growing = Self { file, path, rate, channels, data_bytes: 0 };
        growing.write_header().map_err(|error| Problem::unwritable(error).of(&growing.path))?;
        Ok(growing)
    }

    fn write_header(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        self.file.write_all(&wav_header(self.rate, self.channels, Depth::Float32, self.data_bytes))
    }

    /// The header counts the samples only once they are there.
    fn append(&mut self, samples: impl Iterator<Item = f32>) -> io::Result<()> {
        let bytes: Vec<u8> = samples.flat_map(f32::to_le_bytes).collect();
        let total = u32::try_from(self.data_bytes as usize + bytes.len()).ok();
        let total = total.filter(|&total| total < u32::MAX - 100);
        let total = total.ok_or_else(|| io::Error::other("a WAV file holds at most 4 GB"))?;
        self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(&bytes)?;
        self.data_bytes = total;
        self.write_header()?;
        self.file.sync()
    }

    fn seconds(&self) -> f64 {
        f64::from(self.data_bytes) / (4 * self.channels) as f64 / f64::from(self.rate)
    }
}

pub struct Take {
    rig: GrowingFile,
    guitar: GrowingFile,
    marker: Option<(std::fs::File, PathBuf)>,
}

/// One more than the highest in `folder`.
fn next_number(folder: &Path) -> u64 {
    let number = |entry: std::fs::DirEntry| {
        let name = entry.file_name();
        name.to_str()?.strip_prefix("Take ")?.split([' ', '.']).next()?.parse::<u32>().ok()
    };
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(number).max().map_or(1, |highest| u64::from(highest) + 1)
}

impl Take {
    pub fn create(disk: &dyn Disk, folder: &Path, rate: u32) -> Result<Self> {
        let unwritable = |error| Problem::unwritable(error).of(folder);
        std::fs::create_dir_all(folder).map_err(unwritable)?;
        // The marker also claims the number, against another instance that starts at the same time.
        let mut number = next_number(folder);
        let (name, marker, marker_path) = loop {
            let name = format!("Take {number}");
            let path = folder.join(&name).with_extension(MARKER);
            match std::fs::File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                created => break (name, created.map_err(unwritable)?, path),
            }
        };
        // Some network drives have no locks. The take is no less safe there.
        let _ = marker.try_lock();
        let file = |part, channels| {
            GrowingFile::create(disk, folder.join(format!("{name} {part}.wav")), rate, channels)
        };
        match file("rig", 2).and_then(|rig| Ok((rig, file("guitar", 1)?))) {
            Ok((rig, guitar)) => Ok(Self { rig, guitar, marker: Some((marker, marker_path)) }),
            Err(error) => {
                drop(marker);
                let _ = std::fs::remove_file(marker_path);
                Err(error)
            }
        }
    }

    pub fn append(&mut self, frames: &[Heard]) -> Result<()> {
        let appended = (self.rig.append(frames.iter().flat_map(|frame| frame.rig)))
            .and_then(|()| self.guitar.append(frames.iter().map(|frame| frame.guitar)));
        appended.map_err(|error| {
            let problem = format!(
                "cannot be written: {error}. The recording has stopped, and its first {:.1} s are saved.",
                self.guitar.seconds()
            );
            Problem::new(problem).of(&self.rig.path)
        })
    }

    pub fn saved_message(&self) -> String {
        let (path, seconds) = (self.rig.path.display(), self.rig.seconds());
        format!("Saved {seconds:.0} s as {path}, with the bare guitar beside it.")
    }
}

impl Drop for Take {
    fn drop(&mut self) {
        if let Some((marker, path)) = self.marker.take() {
            drop(marker);
            let _ = std::fs::remove_file(path);
        }
    }
}

/// What to tell the user of a take that a crash has cut short. It is told only once.
pub fn find_interrupted(folder: &Path) -> Option<String> {
    let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let is_abandoned = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == MARKER)
            && std::fs::File::open(path).is_ok_and(|marker| marker.try_lock().is_ok())
    };
    let tell = |path: PathBuf| {
        let _ = std::fs::remove_file(&path);
        let name = path.file_stem().unwrap_or_default().display();
        format!(
            "Brasa stopped while it was recording \"{name}\". All but its last second is in {}.",
            folder.display()
        )
    };
    paths.filter(is_abandoned).map(tell).last()
}
