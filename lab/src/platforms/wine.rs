//! An empty Wine prefix, with a screen and a sound server of its own.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use xtask::run;

const PATIENCE: Duration = Duration::from_secs(90);

/// Ended when dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn eventually<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> Result<T> {
    let start = Instant::now();
    loop {
        if let Some(found) = find() {
            return Ok(found);
        }
        ensure!(start.elapsed() < PATIENCE, "this never happened: {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// As a Windows program sees it.
pub fn windows_path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

pub struct Wine {
    display: String,
    _screen: Process,
    folder: TempDir,
}

impl Wine {
    pub fn new() -> Result<Self> {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -screen 0 1280x800x24 -noreset -nolisten tcp".split(' '));
        let mut screen = Process(xvfb.stdout(Stdio::piped()).spawn()?);
        let announced = BufReader::new(screen.0.stdout.take().context("no pipe")?).lines().next();
        let display = format!(":{}", announced.context("Xvfb did not start")??);
        let wine = Self { display, _screen: screen, folder: tempfile::tempdir()? };
        run(wine.start("wineboot").arg("--init").stderr(Stdio::null()))?;
        wine.compile("bcryptprimitives")?;
        Ok(wine)
    }

    /// For files of the tests' own.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn on_drive_c(&self, name: &str) -> PathBuf {
        self.path("prefix/drive_c").join(name)
    }

    /// Makes a system DLL of a C file in `lab/wine`.
    pub fn compile(&self, name: &str) -> Result<()> {
        run(Command::new("x86_64-w64-mingw32-gcc")
            .args(["-shared", "-O2", "-Wall", "-Werror", &format!("lab/wine/{name}.c"), "-o"])
            .arg(self.on_drive_c(&format!("windows/system32/{name}.dll")))
            .args(["-ladvapi32", "-luuid"]))
    }

    /// Points a program, and any that it starts, at this prefix, screen and sound server.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .env("WINEPREFIX", self.path("prefix"))
            .env("PULSE_SERVER", self.path("sound-server"))
            // The overrides keep Wine from offering to download .NET and a browser, and from adding
            // to the desktop's menus.
            .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
            .envs([("DISPLAY", &*self.display), ("WINEDEBUG", "-all"), ("LC_ALL", "C.UTF-8")])
    }

    pub fn start(&self, program: impl AsRef<OsStr>) -> Command {
        let mut wine = Command::new("wine");
        self.enter(&mut wine).arg(program);
        wine
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        for option in ["--kill", "--wait"] {
            let _ = self.enter(&mut Command::new("wineserver")).arg(option).status();
        }
    }
}
