//! The user's own folder.

use std::path::{Path, PathBuf};

use crate::{Problem, Result};

#[derive(Clone, Debug)]
pub struct Home(pub PathBuf);

impl Home {
    /// `BRASA_HOME` if it is set, and otherwise the platform's place for an application's data.
    pub fn usual() -> Self {
        let platform = || {
            directories::ProjectDirs::from("", "", "Brasa").map(|folders| folders.data_dir().into())
        };
        Self(
            std::env::var_os("BRASA_HOME")
                .map(PathBuf::from)
                .or_else(platform)
                .unwrap_or_else(|| "brasa".into()),
        )
    }

    pub fn presets(&self) -> PathBuf {
        self.0.join("presets")
    }

    pub fn models(&self) -> PathBuf {
        self.0.join("models")
    }

    pub fn cabinets(&self) -> PathBuf {
        self.0.join("cabinets")
    }

    pub fn reverbs(&self) -> PathBuf {
        self.0.join("reverbs")
    }

    pub fn bodies(&self) -> PathBuf {
        self.0.join("bodies")
    }

    /// What the recorder and the looper save.
    #[doc(hidden)]
    pub fn recordings(&self) -> PathBuf {
        self.0.join("recordings")
    }

    pub fn takes(&self) -> PathBuf {
        self.0.join("takes")
    }
}

/// The file in `folder`, which is made if need be, for a name that may have come from anywhere. No
/// name can lead out of the folder, or to a device on Windows.
pub fn file_for(folder: &Path, name: &str, extension: &str) -> Result<PathBuf> {
    std::fs::create_dir_all(folder).map_err(|error| Problem::unwritable(error).of(folder))?;
    let is_plain = |character: char| character.is_alphanumeric() || " -+()'&,#".contains(character);
    let plain: String = name
        .trim()
        .chars()
        .take(60)
        .map(|character| if is_plain(character) { character } else { '_' })
        .collect();
    let stem = plain.trim_end().to_uppercase();
    let is_device = ["CON", "PRN", "AUX", "NUL", ""].contains(&&*stem)
        || stem.chars().count() == 4
            && ["COM", "LPT"].iter().any(|port| stem.starts_with(port))
            && stem.ends_with(char::is_numeric);
    Ok(folder.join(format!("{}{}.{extension}", plain.trim_end(), if is_device { "_" } else { "" })))
}

/// As `file_for`, numbered so that it replaces nothing.
pub fn new_file_for(folder: &Path, name: &str, extension: &str) -> Result<PathBuf> {
    let (mut path, name): (_, String) =
        (file_for(folder, name, extension)?, name.chars().take(50).collect());
    for number in 2.. {
        if !path.exists() {
            break;
        }
        path = file_for(folder, &format!("{name} {number}"), extension)?;
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_never_becomes_a_path() {
        let folder = tempfile::tempdir().unwrap();
        for (name, wanted) in [
            ("../../x", "______x.p"),
            ("C:\\a", "C__a.p"),
            ("nul", "nul_.p"),
            ("", "_.p"),
            ("Größe 2", "Größe 2.p"),
        ] {
            assert_eq!(file_for(folder.path(), name, "p").unwrap(), folder.path().join(wanted));
        }
        std::fs::write(folder.path().join("a.p"), "").unwrap();
        assert_eq!(new_file_for(folder.path(), "a", "p").unwrap(), folder.path().join("a 2.p"));
    }
}
