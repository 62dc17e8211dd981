//! Tests of the built command, and of the built CLAP in a real host.

mod capture;
mod chain;
mod clap_host;
#[cfg(any(target_os = "linux", windows))]
mod editor_window;
mod exercise;
mod golden;
mod host_contract;
mod hostile;
mod library;
mod modules;
mod packs;
mod plugin;
mod render;
mod stress;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use brasa_formats::audio::{self, Depth};

const RATE: f64 = 48_000.0;

/// A scratch folder in which the command runs.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, channels: &[impl AsRef<[f32]>]) {
        audio::write(&self.path(name), channels, RATE, Depth::Float32).unwrap();
    }

    fn read(&self, name: &str) -> Vec<Vec<f32>> {
        audio::read(&self.path(name)).unwrap().channels
    }

    fn attempt(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_brasa"));
        command.args(words.split(' ').map(OsStr::new)).current_dir(&self.0);
        command.env("BRASA_HOME", self.path("home"));
        command
    }

    /// Returns standard output and standard error.
    fn run(&self, words: &str) -> (String, String) {
        let output = self.attempt(words);
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "brasa {words}: {err}");
        (out, err)
    }

    /// Returns the message.
    fn refused(&self, words: &str) -> String {
        let output = self.attempt(words);
        assert_eq!(output.status.code(), Some(1), "brasa {words}");
        String::from_utf8(output.stderr).unwrap()
    }
}

fn guitar(frames: usize) -> Vec<f32> {
    brasa_dsp::strings::riff(RATE)[..frames].to_vec()
}

/// Decaying noise, as of a room.
fn room(frames: usize, seed: u64) -> Vec<f32> {
    let noise = brasa_dsp::Random::new(seed).noise(frames).into_iter().enumerate();
    noise.map(|(at, sample)| 0.1 * sample * (-5.0 * at as f32 / frames as f32).exp()).collect()
}

/// A file that a released format version wrote.
fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/samples").join(name)
}
