//! Folders and zips of models, as they are downloaded.

use std::path::Path;

use brasa_dsp::model::nam::examples;
use serde_json::{Value, json};

use crate::{Folder, guitar, room};

/// A zip whose files are stored as they are, though it claims to have packed them by `method`.
fn write_zip(path: &Path, files: &[(&str, &[u8])], method: u8) {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in files {
        zip.start_file(name, options).unwrap();
        std::io::Write::write_all(&mut zip, bytes).unwrap();
    }
    let mut bytes = zip.finish().unwrap().into_inner();
    let last_entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[last_entry + 10] = method;
    std::fs::write(path, bytes).unwrap();
}

fn write_pack(folder: &Folder) {
    let model = examples::linear(3);
    let files: [(&str, &[u8]); 6] = [
        ("Pack/Amp G2_5.nam", model.as_bytes()),
        ("Pack/Amp G9.1.nam", model.as_bytes()),
        ("Pack/info.json", br#"{"title": "A pack"}"#),
        ("Pack/V30.wav", b""),
        ("Pack/Greenback.wav", b""),
        ("Pack/Blue.wav", b""),
    ];
    write_zip(&folder.path("pack.zip"), &files, 0);
}

#[test]
fn info_shows_a_packs_settings_and_what_it_left_out() {
    let folder = Folder::new();
    write_pack(&folder);
    for place in ["pack.zip", "pack.zip/Pack"] {
        let report: Value =
            serde_json::from_str(&folder.run(&format!("info {place} --json")).0).unwrap();
        let wanted = json!({ "Amp G2_5.nam": { "gain": 2.5 }, "Amp G9.1.nam": { "gain": 9.1 } });
        assert_eq!(report["settings"], wanted);
        assert!(report["notes"][0].as_str().unwrap().contains("info.json\" is not a model"));
    }
    assert!(folder.refused("info pack.zip/Pak").contains("does not exist"));
}

#[test]
fn info_shows_settings_that_make_no_model_and_says_why() {
    let folder = Folder::new();
    for name in ["G1_V9.wav", "G5_V5.wav", "G9_V2.wav"] {
        folder.write(name, &[[0.5]]);
    }
    let shown = folder.run("info .").0;
    assert!(
        shown.contains("gain=5 volume=5") && shown.contains("always moving together"),
        "{shown}"
    );
}

#[test]
fn slow_convert_takes_a_folder_inside_a_zip() {
    let folder = Folder::new();
    write_pack(&folder);
    let shown = folder.run("convert pack.zip/Pack -o knobs.brasa --quick").0;
    assert!(shown.contains("gain 2.5 to 9.1"), "{shown}");
}

#[test]
fn a_zip_that_cannot_be_used_is_refused_for_its_true_cause() {
    let folder = Folder::new();
    folder.write("in.wav", &[[0.5]]);
    let wav = std::fs::read(folder.path("in.wav")).unwrap();
    write_zip(&folder.path("lzma.zip"), &[("a.wav", &wav)], 14);
    let inner = std::fs::read(folder.path("lzma.zip")).unwrap();
    write_zip(&folder.path("outer.zip"), &[("inner.zip", &inner)], 0);
    std::fs::write(folder.path("cut.zip"), &inner[..inner.len() / 2]).unwrap();
    std::fs::write(folder.path("rar.zip"), b"Rar!\x1a\x07\x01\0").unwrap();
    for name in ["page.zip", "page.wav", "page.nam", "page"] {
        std::fs::write(folder.path(name), "<!DOCTYPE html><html></html>").unwrap();
    }
    for (path, cause) in [
        ("lzma.zip/a.wav", "packed with LZMA"),
        ("outer.zip/inner.zip", "zip inside a zip"),
        ("outer.zip/inner.zip/a.wav", "zip inside a zip"),
        ("cut.zip/a.wav", "cut off"),
        ("rar.zip", "RAR archive"),
        ("page.zip", "web page"),
        ("page.zip/a.wav", "web page"),
        ("page.wav", "web page"),
        ("page.nam", "web page"),
        ("page", "web page"),
    ] {
        for words in [format!("info {path}"), format!("render in.wav out.wav --ir {path}")] {
            let refusal = folder.refused(&words);
            assert!(refusal.contains(cause), "{words}: {refusal}");
        }
    }
}

#[test]
fn a_song_given_as_a_cabinet_is_pointed_out() {
    let folder = Folder::new();
    folder.write("in.wav", &[[0.5]]);
    folder.write("song.wav", &[guitar(300_000)]);
    folder.write("hall.wav", &[room(300_000, 1)]);
    assert!(
        folder.run("render in.wav out.wav --ir song.wav").1.contains("seems to be a recording")
    );
    assert_eq!(folder.run("render in.wav out.wav --ir hall.wav").1, "");
}
