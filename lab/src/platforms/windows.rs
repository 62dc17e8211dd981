//! The Windows build under Wine: installed into an empty prefix, tested there, and uninstalled.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use xtask::files::copy;
use xtask::{bundle, output, package, run};

use super::wine::{Wine, eventually, windows_path};
use super::{asio, renders, toolchain, wasapi};

pub const TRIPLE: &str = "x86_64-pc-windows-gnu";
/// The same for every command, since other packages would get other features and be built again.
const PACKAGES: &str = "--package brasa-cli --package brasa-formats --package brasa-plugin --features brasa-plugin/standalone";
const CLAP: &str = "Program Files/Common Files/CLAP/Brasa.clap";
const VST3: &str = "Program Files/Common Files/VST3/Brasa.vst3/Contents/x86_64-win/Brasa.vst3";
const COMMAND: &str = "Program Files/Brasa/brasa.exe";
const LIVE_APP: &str = "Program Files/Brasa/brasa-live.exe";
const SHORTCUT: &str = "ProgramData/Microsoft/Windows/Start Menu/Programs/Brasa.lnk";
const UNINSTALLER: &str = "Program Files/Brasa/uninstall.exe";
const UNINSTALL_KEY: &str = r"HKLM\Software\Microsoft\Windows\CurrentVersion\Uninstall\Brasa";

fn cargo(subcommand: &str) -> Result<Command> {
    let mut cargo = toolchain::cargo(subcommand, &[TRIPLE])?;
    cargo.args(PACKAGES.split(' ')).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    Ok(cargo)
}

pub fn try_out() -> Result<()> {
    // A debug build, since only that aborts when the audio thread allocates.
    run(cargo("build")?.args(["--lib", "--bins", "--tests"]))?;
    let wine = &Wine::new()?;
    install(wine)?;
    renders::compare("Windows", || wine.start(wine.on_drive_c(COMMAND)))?;
    asio::try_out(wine, &wine.on_drive_c(LIVE_APP))?;
    wasapi::try_out(wine, &wine.on_drive_c(LIVE_APP))?;
    let test = |words: &str| {
        let mut test = cargo("test")?;
        test.env("BRASA_CLAP", windows_path(&wine.on_drive_c(CLAP))).arg("--no-fail-fast");
        run(wine.enter(&mut test).args(words.split(' ')))
    };
    // The editor's captures take minutes, and the command's tests make the same fits.
    test("--tests -- --skip tests::capture::")?;
    println!("ok  the tests of the command, the files and the plugins on Windows");
    test("--test product -- editor_window --ignored --nocapture --test-threads 1")?;
    println!("ok  the editor in a host's window on Windows");
    uninstall(wine)
}

/// Only the live app, which is much quicker to build than all the tests.
pub fn try_drivers() -> Result<()> {
    // Nothing is captured here, and optimising that crate takes minutes.
    let plain_capture = "--config=profile.dev.package.brasa-capture.opt-level=0";
    run(cargo("build")?.args(["--bin", "brasa-live", plain_capture]))?;
    let program = toolchain::folder()?.join(TRIPLE).join("debug/brasa-live.exe");
    let wine = &Wine::new()?;
    asio::try_out(wine, &program)?;
    wasapi::try_out(wine, &program)
}

fn install(wine: &Wine) -> Result<()> {
    let (built, root) = (toolchain::folder()?.join(TRIPLE).join("debug"), wine.path("archive"));
    bundle::lay_out(&built.join("brasa_plugin.dll"), ["windows", "x86_64"], &root)?;
    for program in ["brasa.exe", "brasa-live.exe"] {
        copy(&built.join(program), &root.join("bin").join(program))?;
    }
    package::add_texts(&root, &renders::native_command()?, TRIPLE)?;
    let installer = toolchain::folder()?.join("brasa-setup.exe");
    package::windows::installer(&root, &installer)?;
    run(wine.start(installer).arg("/S"))?;
    for file in [CLAP, VST3, COMMAND, LIVE_APP, SHORTCUT, UNINSTALLER] {
        ensure!(wine.on_drive_c(file).is_file(), "the installer left out {file}");
    }
    let [clap, vst3] = [CLAP, VST3].map(|file| wine.on_drive_c(file));
    ensure!(fs::read(clap)? == fs::read(&vst3)?, "the VST3 is not the library that is tested");
    ensure!(headers(&vst3)?.contains("GetPluginFactory"), "the VST3 has no entry point");
    let app = headers(&wine.on_drive_c(LIVE_APP))?;
    ensure!(app.contains("(Windows GUI)"), "the live app would open a console");
    ensure!(app.contains("Entry: ID: 0x00000e"), "the live app has no icon among its resources");
    ensure!(is_listed(wine), "Brasa is not among the installed programs");
    println!("ok  the installer");
    Ok(())
}

fn headers(program: &Path) -> Result<String> {
    output(Command::new("x86_64-w64-mingw32-objdump").arg("--private-headers").arg(program))
}

fn is_listed(wine: &Wine) -> bool {
    output(wine.start("reg").args(["query", UNINSTALL_KEY])).is_ok()
}

fn uninstall(wine: &Wine) -> Result<()> {
    run(wine.start(wine.on_drive_c(UNINSTALLER)).arg("/S"))?;
    // The uninstaller returns at once, and does its work in a temporary copy of itself.
    let is_gone = |file: &&str| !wine.on_drive_c(file).exists();
    eventually("the uninstaller removes everything", || {
        ([CLAP, VST3, SHORTCUT, "Program Files/Brasa"].iter().all(is_gone) && !is_listed(wine))
            .then_some(())
    })?;
    println!("ok  the uninstaller");
    Ok(())
}
