//! Seeded damage to every kind of file, and files beyond the limits.

use brasa_dsp::Random;
use brasa_dsp::model::nam::examples;

use crate::clap_host::{Host, Ports};
use crate::{Folder, RATE, exercise, room, sample};

/// An LSTM of one unit with a knob, and a GRU of one unit.
const GUITARML: &str = r#"{"model_data":{"unit_type":"LSTM","skip":1},"state_dict":{
    "rec.weight_ih_l0":[[0.1,0.2],[0.3,0.1],[0.9,0.2],[0.4,0.1]],"rec.weight_hh_l0":[[0.1],[0.2],[0.3],[0.4]],
    "rec.bias_ih_l0":[0,0,0,0],"rec.bias_hh_l0":[0,0,0,0],"lin.weight":[[0.5]],"lin.bias":[0]}}"#;
const AIDA_X: &str = r#"{"in_shape":[null,null,1],"layers":[
    {"type":"gru","shape":[null,null,1],"weights":[[[0.1,0.2,0.9]],[[0.1,0.2,0.3]],[[0,0,0],[0,0,0]]]},
    {"type":"dense","shape":[null,null,1],"weights":[[[0.5]],[0]]}]}"#;

/// Cuts, overwrites, or swaps a number for an awkward one.
pub fn damaged(original: &[u8], random: &mut Random) -> Vec<u8> {
    const NUMBERS: [&str; 9] =
        ["0", "-1", "1", "3", "255", "65536", "1e38", "1e-300", "18446744073709551615"];
    let mut bytes = original.to_vec();
    // Headers and shapes come first, so half of the damage goes there.
    let reach = [bytes.len().min(600), bytes.len()][random.below(2)];
    let at = random.below(reach);
    match random.below(6) {
        0 => bytes.truncate(at),
        1 | 2 => bytes[at] = [0, 0xff, random.below(256) as u8][random.below(3)],
        _ => {
            let start = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
            let length =
                bytes[start..].iter().take_while(|byte| b"0123456789.e-".contains(byte)).count();
            bytes.splice(start..start + length, NUMBERS[random.below(NUMBERS.len())].bytes());
        }
    }
    bytes
}

/// One of each kind of document, as the format's samples and as small networks.
pub fn documents() -> Vec<Vec<u8>> {
    let models = std::fs::read_dir(sample("models")).unwrap().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = models
        .chain(["body-1.brasa", "preset-1.brasa-preset", "preset-2.brasa-preset"].map(sample))
        .collect();
    paths.sort();
    let small = examples::wavenet(2, [&[1, 2], &[4]], examples::TANH);
    let networks = [
        examples::slimmable(&examples::lstm(1, 2), &small),
        examples::lstm(2, 2),
        examples::a2(1),
        examples::linear(3),
        examples::convnet(2, r#"{"type":"PReLU","negative_slopes":[0.1,0.2]}"#),
        examples::every_feature("gated", &examples::linear(2)),
        small.replace("\"gated\"", r#""slimmable":{"method":"slice_channels_uniform"},"gated""#),
        small,
        GUITARML.into(),
        AIDA_X.into(),
    ];
    paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .chain(networks.map(String::into_bytes))
        .collect()
}

#[test]
fn damaged_files_are_refused_or_play_safely() {
    let (folder, mut random) = (Folder::new(), Random::new(1));
    folder.write("room.wav", &[room(20, 1), room(20, 2)]);
    let wav = std::fs::read(folder.path("room.wav")).unwrap();
    (0..500).for_each(|_| exercise::audio(&damaged(&wav, &mut random)));
    for entry in std::fs::read_dir(sample("audio")).unwrap() {
        let file = std::fs::read(entry.unwrap().path()).unwrap();
        (0..100).for_each(|_| exercise::audio(&damaged(&file, &mut random)));
    }
    for folder in ["G6 B5 09h\nG7 B5 10h30\nG6 B2.5 1h", "a\nb\nc\n\nfile;gain\na;1\nb;2,5\nc;7"] {
        (0..100).for_each(|_| exercise::knob_folder(&damaged(folder.as_bytes(), &mut random)));
    }
    let pack = std::fs::read(sample("pack.zip")).unwrap();
    (0..300).for_each(|_| exercise::zip(&damaged(&pack, &mut random)));
    for name in ["pack.zip/V30/cap.wav", "pack.zip/Größe.wav"] {
        assert_eq!(
            brasa_formats::audio::read(&sample(name)).unwrap().channels,
            [[0.5, -0.25, 0.125]]
        );
    }
    for document in documents() {
        assert!(brasa_formats::AnyFile::parse(document.clone(), "x").is_ok());
        (0..60).for_each(|_| exercise::document(&damaged(&document, &mut random)));
    }
}

#[test]
fn a_header_that_panics_a_decoder_is_refused_by_name() {
    let (folder, mut caf) =
        (Folder::new(), std::fs::read(sample("audio/tone-lossless.caf")).unwrap());
    // The highest byte of a packet's size, which symphonia multiplies by eight.
    caf[36] = 0xfc;
    std::fs::write(folder.path("huge.caf"), caf).unwrap();
    let error = brasa_formats::audio::read(&folder.path("huge.caf")).err().unwrap().to_string();
    assert!(error.contains("huge.caf") && error.contains("damaged"), "{error}");
}

#[test]
fn damaged_state_neither_crashes_the_host_nor_blasts() {
    let (mut host, mut random) = (Host::new(Ports::Stereo, RATE), Random::new(2));
    let state = std::fs::read(sample("state-1.json")).unwrap();
    let gear = serde_json::from_slice::<serde_json::Value>(&state).unwrap()["fields"]["loadout"]
        .as_str()
        .unwrap()
        .to_owned();
    for _ in 0..200 {
        exercise::state(&damaged(gear.as_bytes(), &mut random));
        host.load_json(&damaged(&state, &mut random));
        host.automate("Bypass", 0.0);
        assert!(host.play(&[0.1; 500]).iter().all(|sample| sample.abs() < 1.0));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn files_beyond_the_limits_are_refused_within_1_gb() {
    let folder = Folder::new();
    let header = b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\xbb\0\0\0\0\0\0\x02\0\x10\0data\xff\xff\xff\xff";
    let values = format!(r#"{{"format":[{}0]}}"#, "{},".repeat(9_000_000));
    let network = examples::light(4).replace("\"channels\":4", "\"channels\":4000000000");
    for (name, start, length) in [
        ("long.wav", &header[..], 3 << 30),
        ("huge.brasa", b"{", 3 << 30),
        ("values.nam", values.as_bytes(), values.len() as u64),
        ("wide.nam", network.as_bytes(), network.len() as u64),
    ] {
        std::fs::write(folder.path(name), start).unwrap();
        std::fs::File::options()
            .write(true)
            .open(folder.path(name))
            .unwrap()
            .set_len(length)
            .unwrap();
        let mut capped = std::process::Command::new("sh");
        capped.args([
            "-c",
            "ulimit -v 1000000; exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_brasa"),
            "plot",
            name,
            "-o",
            "x.png",
        ]);
        let message =
            String::from_utf8(capped.current_dir(folder.path("")).output().unwrap().stderr)
                .unwrap();
        assert!(message.contains(name) && message.contains("limit"), "{message}");
    }
}

#[test]
fn damaged_setlists_and_settings_are_read_or_left_alone() {
    let mut random = Random::new(5);
    for name in ["setlists-1.json", "settings-1.json"] {
        let original = std::fs::read(sample(name)).unwrap();
        (0..100).for_each(|_| exercise::user_folder(&damaged(&original, &mut random)));
    }
}
