//! Zip files. A path may lead through one as through a folder: `pack.zip/V30/cap.wav`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use zip::result::ZipError;
use zip::{CompressionMethod, SUPPORTED_COMPRESSION_METHODS, ZipArchive};

use crate::error::refuse;
use crate::{Problem, code_page, impostors, limits};

pub fn is_named_zip(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip"))
}

pub fn is_zip(path: &Path) -> bool {
    is_named_zip(path) && path.is_file()
}

/// The zip that `path` is, or lies in.
pub fn zip_around(path: &Path) -> Option<&Path> {
    path.ancestors().find(|ancestor| is_zip(ancestor))
}

fn check_method(method: CompressionMethod) -> Result<(), Problem> {
    let name = match method {
        _ if SUPPORTED_COMPRESSION_METHODS.contains(&method) => return Ok(()),
        CompressionMethod::BZIP2 => "bzip2",
        CompressionMethod::LZMA => "LZMA",
        CompressionMethod::PPMD => "PPMd",
        CompressionMethod::XZ => "xz",
        CompressionMethod::ZSTD => "Zstandard",
        _ => "a rare method",
    };
    refuse!("is packed with {name}, which Brasa does not read. Unpack the zip first.")
}

fn problem_of(error: ZipError) -> Problem {
    match error {
        ZipError::InvalidPassword | ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            Problem::new("has a password. Unpack the zip first.")
        }
        ZipError::UnsupportedArchive(reason) => Problem::new(format!(
            "is a kind of zip that Brasa does not read ({reason}). Unpack it first."
        )),
        error => Problem::damaged(error),
    }
}

/// Why a file that is named as a zip, and begins with `start`, did not open as one.
fn explain(start: &[u8], error: ZipError) -> Problem {
    if let Err(problem) = impostors::refuse_known(start) {
        return problem;
    }
    match error {
        _ if start.is_empty() => Problem::new("is empty."),
        ZipError::InvalidArchive(_) if start.starts_with(impostors::ZIP_MAGIC) => Problem::new(
            "is damaged: its list of files, which comes last, is cut off or unreadable. Download it again.",
        ),
        ZipError::InvalidArchive(_) => Problem::new("is not a zip, though it is named as one."),
        error => problem_of(error),
    }
}

pub struct Archive {
    pub path: PathBuf,
    zip: ZipArchive<BufReader<File>>,
    /// Each file's path, which leads through `path`, and its place in the zip.
    members: BTreeMap<PathBuf, usize>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Problem> {
        let mut file = BufReader::new(File::open(path)?);
        let mut start = Vec::new();
        file.by_ref().take(impostors::START_BYTES).read_to_end(&mut start)?;
        let zip = ZipArchive::new(file).map_err(|error| explain(&start, error))?;
        let mut members = BTreeMap::new();
        for (index, raw) in zip.file_names_raw().enumerate() {
            // Many programs write UTF-8 and do not say so, and some on Windows write backslashes.
            let name = code_page::decode(raw.into(), |_| true).replace('\\', "/");
            let parts = name.split('/').filter(|part| !["", ".", ".."].contains(part));
            if !name.ends_with('/') {
                let member =
                    parts.fold(path.to_owned(), |at, part| at.join(part.replace(':', "_")));
                members.insert(member, index);
            }
        }
        Ok(Self { path: path.into(), zip, members })
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.members.keys()
    }

    /// Refuses a path that is a zip in this one, or leads through one.
    pub fn refuse_inner_zip(&self, path: &Path) -> Result<(), Problem> {
        let is_inner_zip = |own: &&Path| is_named_zip(own) && self.members.contains_key(*own);
        match path.ancestors().find(is_inner_zip) {
            Some(inner) if inner == path => {
                refuse!("is a zip inside a zip. Unpack the outer one first.")
            }
            Some(_) => refuse!("is in a zip inside a zip. Unpack the outer one first."),
            None => Ok(()),
        }
    }

    pub fn read(&mut self, member: &Path) -> Result<Vec<u8>, Problem> {
        self.refuse_inner_zip(member)?;
        let Some(&index) = self.members.get(member) else {
            if self.files().any(|file| file.starts_with(member)) {
                refuse!("is a folder, not a file.");
            }
            refuse!("does not exist.");
        };
        let file = self.zip.by_index(index).map_err(problem_of)?;
        check_method(file.compression())?;
        let mut bytes = Vec::new();
        // The size that a zip states need not be true.
        let mut limited = file.take(limits::MEMBER_BYTES as u64 + 1);
        match limited.read_to_end(&mut bytes).map_err(Problem::damaged)? {
            0 => refuse!("is empty."),
            size if size > limits::MEMBER_BYTES => {
                refuse!("is over {} MB. Unpack the zip first.", limits::MEMBER_BYTES >> 20)
            }
            _ => Ok(bytes),
        }
    }

    /// Into a file that has no name, and so goes when it is closed.
    pub fn unpack(&mut self, member: &Path) -> Result<File, Problem> {
        let (bytes, mut file) = (self.read(member)?, tempfile::tempfile()?);
        std::io::Write::write_all(&mut file, &bytes)?;
        file.rewind()?;
        Ok(file)
    }
}
