//! Writing a file so that it is either whole or untouched.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

#[doc(hidden)]
pub use crate::part_files::{remove_unfinished_and_exit, remove_unfinished_on_termination};
use crate::{Problem, Result, part_files};

/// A file that takes its place only on `commit`. Dropped before that, it leaves nothing behind.
pub struct Pending {
    temporary: NamedTempFile,
    path: PathBuf,
    _registration: part_files::Registration,
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        // Through a link, it is the link's target that the user means.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut builder = tempfile::Builder::new();
        builder.prefix(part_files::PREFIX).suffix(part_files::SUFFIX);
        match fs::metadata(&target) {
            Ok(old) if !old.is_file() => {
                return Err(Problem::new("cannot be written: it is a folder or a device.").of(path));
            }
            Ok(old) if old.permissions().readonly() => {
                return Err(Problem::new("cannot be written: it is read-only.").of(path));
            }
            Ok(old) => _ = builder.permissions(old.permissions()),
            // As for any new file: the umask narrows it.
            #[cfg(unix)]
            Err(_) => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
            #[cfg(not(unix))]
            Err(_) => {}
        }
        let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        part_files::remove_abandoned_once(folder);
        let (temporary, registration) = part_files::register(|| builder.tempfile_in(folder))
            .map_err(|error| Problem::unwritable(error).of(path))?;
        Ok(Self { temporary, path: target, _registration: registration })
    }

    /// Runs `write` on the file, and names the file in any error.
    pub fn write(
        &mut self,
        write: impl FnOnce(&mut fs::File) -> std::io::Result<()>,
    ) -> Result<()> {
        write(self.temporary.as_file_mut())
            .map_err(|error| Problem::unwritable(error).of(&self.path))
    }

    pub fn commit(mut self) -> Result<()> {
        self.write(|file| file.sync_all())?;
        let persisted = self.temporary.persist(&self.path);
        persisted.map(drop).map_err(|failed| Problem::unwritable(failed.error).of(&self.path))
    }
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut pending = Pending::create(path)?;
    pending.write(|file| file.write_all(bytes))?;
    pending.commit()
}

/// Refuses an output that would replace one of the inputs, or a zip that holds one.
pub fn spare_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    if inputs
        .into_iter()
        .map(|input| crate::archive::zip_around(input).unwrap_or(input))
        .any(|input| fs::canonicalize(input).is_ok_and(|resolved| resolved == target))
    {
        return Err(
            Problem::new("is also an input. Choose another name for the output.").of(output)
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write(&path, b"old").unwrap();
        let mut pending = Pending::create(&path).unwrap();
        let full = std::io::ErrorKind::StorageFull;
        let error = pending.write(|file| file.write_all(b"ne").and(Err(full.into()))).unwrap_err();
        assert!(error.to_string().contains("kept\" cannot be written"));
        drop(pending);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
