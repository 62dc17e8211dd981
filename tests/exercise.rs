//! What is done with untrusted bytes, by both the property tests and the fuzzers. Whatever loads
//! must also play, with no stage overflowing.

use std::path::Path;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::Settings;
use brasa_formats::audio::Reader;
use brasa_formats::home::Home;
use brasa_formats::knob_folder::{self, Content, KnobFolder};
use brasa_formats::loadout::{Cabinet, Loadout};
use brasa_formats::preferences::Preferences;
use brasa_formats::setlists::Library;
use brasa_formats::{AnyFile, folder, printable};

fn play(loadout: &Loadout, settings: &Settings) {
    let mut rig = Rig::new(&loadout.gear(), settings, Layout::Mono, 44_100.0);
    rig.play(&[0.5; 100], 0);
    assert_eq!(rig.faults().overflows, 0);
}

fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{:?}", printable(text));
}

pub fn audio(bytes: &[u8]) {
    let mut loadout = Loadout::default();
    match Reader::from_bytes(bytes.to_vec(), Path::new("x")).and_then(Reader::into_response) {
        Ok(response) => loadout.cabinets[0] = Some(Cabinet::new("x", response)),
        Err(error) => return assert_printable(&error.to_string()),
    }
    play(&loadout, &Settings::default());
}

/// A .brasa model or body, another program's model, or a preset.
pub fn document(bytes: &[u8]) {
    let (mut loadout, mut settings) = (Loadout::default(), Settings::default());
    match AnyFile::parse(bytes.to_vec(), "x") {
        Ok(AnyFile::Model(file)) => {
            [&file.kind, &file.credits.name, &file.credits.gear]
                .into_iter()
                .for_each(|text| assert_printable(text));
            loadout.models[1] = Some(file);
        }
        Ok(AnyFile::Body(file)) => loadout.body = Some(file),
        Ok(AnyFile::Preset(preset)) => (loadout, settings) = (preset.loadout, preset.settings),
        Ok(AnyFile::Audio(_)) => unreachable!(),
        Err(problem) => return assert_printable(&problem.to_string()),
    }
    play(&loadout, &settings);
}

/// The part of a plugin's state that Brasa parses itself.
pub fn state(bytes: &[u8]) {
    if let Ok(loadout) = Loadout::from_json(&String::from_utf8_lossy(bytes)) {
        play(
            &Loadout::from_json(&loadout.to_json()).expect("what loads can be saved"),
            &Settings::default(),
        );
    }
}

/// Up to eight lines name the files of a folder of takes. What follows a blank line is its `knobs.csv`.
pub fn knob_folder(bytes: &[u8]) {
    let (folder, text) = (tempfile::tempdir().unwrap(), String::from_utf8_lossy(bytes));
    let (names, list) = text.split_once("\n\n").unwrap_or((&text, ""));
    for name in names.lines().take(8) {
        // A name that the system refuses is one file fewer.
        _ = std::fs::write(folder.path().join(name.replace(['/', '\\', ':'], "") + ".wav"), "");
    }
    if !list.is_empty() {
        std::fs::write(folder.path().join(knob_folder::LIST), list).unwrap();
    }
    match KnobFolder::read(folder.path(), Content::Takes, None) {
        Ok(read) => {
            read.knobs.iter().chain(&read.notes).for_each(|text| assert_printable(text));
            for values in read.entries.iter().map(|entry| &entry.values) {
                assert!(
                    values.len() == read.knobs.len()
                        && values.iter().all(|value| value.is_finite())
                );
            }
        }
        Err(error) => assert_printable(&error.to_string()),
    }
}

/// A zip of responses. Nothing in it may lead out of it.
pub fn zip(bytes: &[u8]) {
    let home = tempfile::tempdir().unwrap();
    let (path, mut opener) = (home.path().join("x.zip"), folder::AudioOpener::default());
    std::fs::write(&path, bytes).unwrap();
    let files =
        folder::search(&path, |_| true).inspect_err(|error| assert_printable(&error.to_string()));
    for file in files.unwrap_or_default().iter().take(8) {
        assert!(file.starts_with(&path) && !file.iter().any(|part| part == ".."));
        _ = opener
            .open(file)
            .and_then(Reader::into_response)
            .inspect_err(|error| assert_printable(&error.to_string()));
    }
}

/// The user's setlists and settings. A file that is refused is left as it is.
pub fn user_folder(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().into());
    let [setlists, settings] = ["setlists.json", "settings.json"].map(|name| home.0.join(name));
    for path in [&setlists, &settings] {
        std::fs::write(path, bytes).unwrap();
    }
    let names =
        |library: Library| library.presets.iter().for_each(|own| assert_printable(&own.name));
    let results = [Library::load(&home).map(names), Preferences::update(&home, |_| ())];
    for (result, path) in results.into_iter().zip([setlists, settings]) {
        if let Err(error) = result {
            assert_printable(&error.to_string());
            assert_eq!(std::fs::read(path).unwrap(), bytes);
        }
    }
}
