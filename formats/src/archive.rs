//! Zip files. A path may lead through one as through a folder: `pack.zip/V30/cap.wav`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::refuse;
use crate::{Problem, code_page, limits};

pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip")) && path.is_file()
}

/// The zip that `path` is, or lies in.
pub fn zip_around(path: &Path) -> Option<&Path> {
    path.ancestors().find(|ancestor| is_zip(ancestor))
}

fn problem_of(error: ZipError) -> Problem {
    match error {
        ZipError::UnsupportedArchive(_)
        | ZipError::CompressionMethodNotSupported(_)
        | ZipError::InvalidPassword => {
            Problem::new("has a password, or is packed in a rare way. Unpack the zip first.")
        }
        error => Problem::damaged(error),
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
        let mut zip = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(problem_of)?;
        let mut members = BTreeMap::new();
        for index in 0..zip.len() {
            let raw = zip.by_index_raw(index).map_err(problem_of)?.name_raw().to_vec();
            // Many programs write UTF-8 and do not say so, and some on Windows write backslashes.
            let name = code_page::decode(raw, |_| true).replace('\\', "/");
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

    pub fn read(&mut self, member: &Path) -> Result<Vec<u8>, Problem> {
        let Some(&index) = self.members.get(member) else { refuse!("does not exist.") };
        let (file, mut bytes) = (self.zip.by_index(index).map_err(problem_of)?, Vec::new());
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
