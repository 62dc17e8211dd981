//! The live app under Wine, with a rig that only turns the guitar down.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::Preset;
use xtask::output;

use super::wine::{Process, Wine, eventually, windows_path};

pub const GAIN: f32 = 0.5;

pub struct LiveApp<'a> {
    wine: &'a Wine,
    process: Process,
    log: PathBuf,
}

/// A user's folder in which `input` is confirmed to be no microphone.
pub fn home(folder: PathBuf, input: &str) -> Result<Home> {
    let home = Home(folder);
    Preferences::update(&home, |all| all.confirmed_input = Some(input.into()))?;
    let settings = Settings::all_off().with(Control::OutputGain, 20.0 * GAIN.log10());
    let rig = Preset { name: "Quieter".into(), settings, loadout: Default::default() };
    rig.save(&home.0.join("last-rig.brasa-preset"))?;
    Ok(home)
}

pub fn samples(path: &Path) -> Vec<f32> {
    let bytes = fs::read(path).unwrap_or_default();
    bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect()
}

impl<'a> LiveApp<'a> {
    /// It runs in `home`, where the test driver keeps its files too.
    pub fn start(wine: &'a Wine, program: &Path, home: &Home, options: &str) -> Result<Self> {
        Self::start_with(wine, program, home, &Vec::from_iter(options.split_whitespace()))
    }

    pub fn start_with(wine: &'a Wine, program: &Path, home: &Home, words: &[&str]) -> Result<Self> {
        let (mut command, log) = (wine.start(program), home.0.join("log"));
        command.args(words).env("BRASA_HOME", windows_path(&home.0));
        let process = Process(command.current_dir(&home.0).stderr(File::create(&log)?).spawn()?);
        Ok(Self { wine, process, log })
    }

    pub fn printed(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }

    /// Waits for its first word on the devices, good or bad.
    pub fn report(&self) -> Result<String> {
        let is_report =
            |line: &&str| line.starts_with("Listening to ") || line.starts_with("error");
        eventually("the live app reports", || {
            self.printed().lines().find(is_report).map(Into::into)
        })
    }

    pub fn wait_for_crash(mut self) -> Result<()> {
        let status = eventually("the live app ends", || self.process.0.try_wait().ok()?)?;
        ensure!(!status.success(), "the live app ended well: {}", self.printed());
        Ok(())
    }

    /// Waits until it has printed `start` that many times, and returns the rest of that line.
    pub fn line(&self, start: &str, times: usize) -> Result<String> {
        let find = || {
            let log = self.printed();
            let mut rests = log.split_inclusive('\n').filter_map(|line| line.strip_prefix(start));
            Some(rests.nth(times - 1)?.strip_suffix('\n')?.into())
        };
        eventually(start, find)
            .with_context(|| format!("the live app printed:\n{}", self.printed()))
    }

    /// As by its window's button.
    pub fn close(mut self) -> Result<()> {
        let status = eventually("the live app closes", || {
            let _ = output(self.wine.start("taskkill").args(["/im", "brasa-live.exe"]));
            self.process.0.try_wait().ok()?
        })?;
        ensure!(status.success(), "the live app ended badly: {}", self.printed());
        Ok(())
    }
}
