//! Listing folders, and zip files as if they were folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::archive::{Archive, is_named_zip, is_zip, zip_around};
use crate::audio::Reader;
use crate::{Problem, Result};

/// Whether `list` takes it.
pub fn is_folder(path: &Path) -> bool {
    let is_in_zip = |zip| {
        let holds_files =
            |archive: Archive| archive.files().any(|file| file != path && file.starts_with(path));
        zip == path || Archive::open(zip).is_ok_and(holds_files)
    };
    path.is_dir() || zip_around(path).is_some_and(is_in_zip)
}

#[derive(Debug, Default, PartialEq)]
pub struct Contents {
    pub folders: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
}

fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX"
}

/// Of `folder` in `zip`. With `is_deep`, the files of all its subfolders.
fn list_zip(zip: &Path, folder: &Path, is_deep: bool) -> Result<Contents> {
    let archive = Archive::open(zip).map_err(|problem| problem.of(zip))?;
    archive.refuse_inner_zip(folder).map_err(|problem| problem.of(folder))?;
    if folder != zip && !archive.files().any(|path| path.starts_with(folder)) {
        return Err(Problem::new("does not exist.").of(folder));
    }
    let (mut folders, mut files) = (BTreeSet::new(), Vec::new());
    for path in archive.files() {
        let Ok(below) = path.strip_prefix(folder) else { continue };
        match below.iter().next() {
            _ if below.iter().any(is_hidden) => {}
            // Listed as any zip is, so that opening it can say why that fails.
            Some(first) if first == below && is_named_zip(path) && !is_deep => {
                folders.insert(path.clone());
            }
            Some(first) if first == below || is_deep => files.push(path.clone()),
            first => folders.extend(first.map(|first| folder.join(first))),
        }
    }
    Ok(Contents { folders: folders.into_iter().collect(), files })
}

/// In no order, and with nothing that is hidden.
pub fn list(folder: &Path) -> Result<Contents> {
    if let Some(zip) = zip_around(folder) {
        return list_zip(zip, folder, false);
    }
    let mut contents = Contents::default();
    let listing = std::fs::read_dir(folder).map_err(|error| Problem::from(error).of(folder))?;
    for found in listing.flatten().filter(|found| !is_hidden(&found.file_name())) {
        let path = found.path();
        let is_dir = |kind: std::fs::FileType| kind.is_dir() || kind.is_symlink() && path.is_dir();
        match found.file_type().is_ok_and(is_dir) || is_zip(&path) {
            true => contents.folders.push(path),
            false => contents.files.push(path),
        }
    }
    Ok(contents)
}

/// As `list`, but of a zip that wraps all its files in one folder, it lists that folder.
pub(crate) fn list_unwrapped(folder: &Path) -> Result<Contents> {
    let contents = list(folder)?;
    match &contents.folders[..] {
        [only] if contents.files.is_empty() && is_zip(folder) => list(only),
        _ => Ok(contents),
    }
}

/// The files of `root` and of all below it. A subfolder that cannot be read is passed over.
/// Before each, `goes_on` is told how many names have been met.
pub fn search(root: &Path, goes_on: impl Fn(usize) -> bool) -> Result<Vec<PathBuf>> {
    let deep = |folder: &Path| {
        zip_around(folder).map_or_else(|| list(folder), |zip| list_zip(zip, folder, true))
    };
    let (Contents { mut folders, mut files }, mut visited) = (deep(root)?, 0);
    while let Some(folder) = folders.pop().filter(|_| goes_on(visited + files.len())) {
        visited += 1;
        // A link could lead round in a circle.
        if let Some(contents) = (!folder.is_symlink()).then(|| deep(&folder).ok()).flatten() {
            folders.extend(contents.folders);
            files.extend(contents.files);
        }
    }
    Ok(files)
}

/// Opens many audio files in a row, without reading a zip's directory anew for each.
#[derive(Default)]
pub struct AudioOpener(Option<Archive>);

impl AudioOpener {
    pub fn open(&mut self, path: &Path) -> Result<Reader> {
        let Some(zip) = zip_around(path) else { return Reader::open(path) };
        let archive = match self.0.take().filter(|archive| archive.path == zip) {
            Some(archive) => archive,
            None => Archive::open(zip).map_err(|problem| problem.of(zip))?,
        };
        Reader::from_bytes(self.0.insert(archive).read(path).map_err(|why| why.of(path))?, path)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::audio::{self, Depth};

    #[test]
    fn bodies_and_presets_are_found_in_a_zip() {
        let folder = tempfile::tempdir().unwrap();
        let pack = folder.path().join("pack.zip");
        let mut zip = zip::ZipWriter::new(std::fs::File::create(&pack).unwrap());
        let body = include_bytes!("../../tests/samples/body-1.brasa");
        let preset = crate::factory::preset(3).unwrap();
        for (name, bytes) in
            [("a.brasa", &body[..]), ("a.brasa-preset", preset.to_json().as_bytes())]
        {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap();
        crate::body::BodyFile::find(&pack.join("a.brasa")).unwrap();
        let found = crate::preset::Preset::find(&pack.join("a.brasa-preset")).unwrap();
        assert_eq!(found.settings, preset.settings);
    }

    #[test]
    fn a_zip_is_listed_searched_and_read_like_a_folder() {
        let folder = tempfile::tempdir().unwrap();
        let [wav, pack] = ["loose.wav", "Pack.ZIP"].map(|name| folder.path().join(name));
        audio::write(&wav, &[[0.5, -0.25]], 48e3, Depth::Float32).unwrap();
        let mut zip = zip::ZipWriter::new(std::fs::File::create(&pack).unwrap());
        for name in ["V30/Größe.wav", "V30\\far\\b.wav", "__MACOSX/V30/x.wav", "../../out.wav"] {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(&std::fs::read(&wav).unwrap()).unwrap();
        }
        zip.finish().unwrap();

        assert_eq!(list(folder.path()).unwrap().folders, std::slice::from_ref(&pack));
        let wanted =
            Contents { folders: vec![pack.join("V30")], files: vec![pack.join("out.wav")] };
        assert_eq!(list(&pack).unwrap(), wanted);
        let found = search(folder.path(), |_| true).unwrap();
        assert_eq!(
            found[1..],
            ["V30/Größe.wav", "V30/far/b.wav", "out.wav"].map(|at| pack.join(at))
        );
        let mut opener = AudioOpener::default();
        for path in &found {
            assert_eq!(audio::read(path).unwrap().channels, [[0.5, -0.25]]);
            assert_eq!(opener.open(path).unwrap().into_audio().unwrap().channels, [[0.5, -0.25]]);
        }
        let error = |path: &Path| audio::read(path).unwrap_err().to_string();
        assert!(error(&pack.join("gone.wav")).ends_with("gone.wav\" does not exist."));
        assert!(error(&pack).contains("is a zip"));
        std::fs::write(&pack, &std::fs::read(&pack).unwrap()[..100]).unwrap();
        assert!(list(&pack).unwrap_err().to_string().contains("Pack.ZIP\" is damaged"));
    }
}
