//! `brasa render` and `brasa demo`.

use brasa_dsp::measure::{error_ratio, peak, rms};
use brasa_dsp::model::Position;
use brasa_dsp::spectrum::convolve;
use brasa_formats::preset::Preset;

use crate::{Folder, RATE, guitar, room, sample};

#[test]
fn the_demo_is_loud_enough_and_does_not_clip() {
    let folder = Folder::new();
    folder.run("demo");
    let demo = &folder.read("brasa-demo.wav")[0];
    assert!(demo.len() > 300_000 && peak(demo) < 1.0 && rms(demo) > 0.03);
}

#[test]
fn with_no_stage_the_first_two_channels_pass_unchanged() {
    let folder = Folder::new();
    let channels = [vec![0.25, -7.0, 0.0], vec![1.0, 0.5, -1.0], vec![0.1; 3]];
    folder.write("in.wav", &channels);
    assert!(folder.run("render in.wav out.wav").1.contains("first two"));
    assert_eq!(folder.read("out.wav"), channels[..2]);
}

#[test]
fn mono_into_a_stereo_response_is_its_convolution_with_the_tail() {
    let (folder, dry, responses) = (Folder::new(), guitar(50_000), [room(9000, 1), room(9000, 2)]);
    folder.write("in.wav", &[&dry]);
    folder.write("room.wav", &responses);
    folder.run("render in.wav out.wav --ir room.wav --raw --tail --block 77");
    let played = folder.read("out.wav");
    for (side, response) in responses.iter().enumerate() {
        assert!(played[side].len() >= 59_000);
        assert!(error_ratio(&convolve(&dry, response), &played[side]) < 1e-11);
    }
}

#[test]
fn a_failure_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    folder.write("late-nan.wav", &[[guitar(90_000), vec![f32::NAN]].concat()]);
    folder.write("old.wav", &[[0.5]]);
    assert!(folder.refused("render late-nan.wav old.wav").contains("late-nan.wav\" has a sample"));
    assert!(folder.refused("render old.wav ./old.wav --overdrive 1").contains("also an input"));
    assert!(folder.refused("render old.wav no/out.wav").contains("folder does not exist"));
    assert_eq!(folder.read("old.wav"), [[0.5]]);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn an_output_replaces_neither_a_zip_that_is_read_nor_the_other_output() {
    let (folder, pack) = (Folder::new(), std::fs::read(sample("pack.zip")).unwrap());
    folder.write("in.wav", &[[0.5]]);
    std::fs::write(folder.path("pack.zip"), &pack).unwrap();
    let refusal = folder.refused("render in.wav pack.zip --ir pack.zip/V30/cap.wav");
    assert!(refusal.contains("also an input"));
    assert_eq!(std::fs::read(folder.path("pack.zip")).unwrap(), pack);
    assert!(folder.refused("render in.wav out --save-preset ./out").contains("for both"));
    assert!(!folder.path("out").exists());
}

#[test]
fn a_model_that_overflows_only_when_driven_hard_gives_a_warning() {
    let (folder, steep) =
        (Folder::new(), r#"{"type":"LeakyHardtanh","max_val":5,"max_slope":1e38}"#);
    std::fs::write(folder.path("a.nam"), brasa_dsp::model::nam::examples::convnet(2, steep))
        .unwrap();
    for (level, overflows) in [(0.5, false), (900.0, true)] {
        folder.write("in.wav", &[brasa_dsp::measure::sine(100.0, level, 1000, RATE)]);
        let warnings = folder.run("render in.wav out.wav --model a.nam --raw").1;
        assert_eq!(warnings.contains("overflowed"), overflows);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    for words in [
        "signal --plan gain",
        "signal s.wav --short",
        "pluck E2 -o e.wav",
        "plot e.wav -o e.png",
        "demo",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert!(folder.command(words).stdout(writer).status().unwrap().success(), "{words}");
    }
}

#[test]
fn a_value_out_of_range_is_a_usage_error_that_gives_the_range() {
    let output = Folder::new().attempt("render a b --set bass=40");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("-12 to 12 dB"));
}

#[test]
fn a_kill_in_the_middle_leaves_the_old_output_whole() {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(380_000).repeat(20)]);
    folder.write("out.wav", &[[0.5]]);
    let mut child =
        folder.command("render in.wav out.wav --clipper ode --block 1").spawn().unwrap();
    let is_writing = |entry: std::fs::DirEntry| {
        entry.path().extension().unwrap() == "part" && entry.metadata().unwrap().len() > 0
    };
    while !std::fs::read_dir(folder.path("")).unwrap().flatten().any(is_writing) {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(folder.read("out.wav"), [[0.5]]);
}

#[test]
fn a_true_stereo_response_plays_all_four_paths_beside_any_other() {
    let (folder, paths) = (Folder::new(), [1, 2, 3, 4].map(|seed| room(3000, seed)));
    let (left, stereo) = (guitar(20_000), [room(500, 5), room(500, 6)]);
    // The channels are identical until half-way, so the paths from the right start mid-stream.
    let right = [&left[..10_000], &room(10_000, 7)].concat();
    folder.write("true.wav", &paths);
    folder.write("stereo.wav", &stereo);
    for inputs in [&[&left][..], &[&left, &right]] {
        folder.write("in.wav", inputs);
        let words = "render in.wav out.wav --raw --ir stereo.wav --ir true.wav --set blend=0.5";
        assert!(folder.run(words).1.contains("true stereo"));
        let ([left, right], played) =
            ([inputs[0], inputs[inputs.len() - 1]], folder.read("out.wav"));
        for (side, own) in [left, right].into_iter().enumerate() {
            let into_right = if inputs.len() == 2 { right } else { &vec![0.0; 20_000] };
            let parts =
                [(left, &paths[side]), (into_right, &paths[2 + side]), (own, &stereo[side])]
                    .map(|(input, taps)| convolve(input, taps));
            let sum = |at: usize| 0.5 * parts.iter().map(|part| part[at]).sum::<f32>();
            assert!(error_ratio(&(0..20_000).map(sum).collect::<Vec<_>>(), &played[side]) < 1e-11);
        }
    }
}

#[test]
fn channels_that_cannot_play_are_pointed_out() {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(1000)]);
    folder.write("six.wav", &[1, 2, 3, 4, 5, 6].map(|seed| room(100, seed)));
    let note = folder.run("render in.wav out.wav --ir six.wav").1;
    assert!(note.contains("\"six.wav\" has 6 channels, and only the first two play"), "{note}");
}

#[test]
fn a_macos_side_file_is_named_wherever_it_is_given() {
    let folder = Folder::new();
    folder.write("in.wav", &[[0.5]]);
    std::fs::write(folder.path("._x"), b"\0\x05\x16\x07\0\x02\0\0Mac OS X").unwrap();
    for option in ["ir", "model", "body", "preset"] {
        assert!(folder.refused(&format!("render in.wav out.wav --{option} ._x")).contains("macOS"));
    }
    assert!(folder.refused("info ._x").contains("macOS"));
}

#[test]
fn a_model_given_with_a_preset_is_not_driven_as_hard_as_the_presets_own() {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(1000)]);
    std::fs::copy(sample("models/cascade-1.brasa"), folder.path("amp.brasa")).unwrap();
    let amp_input = |options: &str| {
        folder.run(&format!("render in.wav out.wav {options}"));
        let path = folder.path(options.rsplit(' ').next().unwrap());
        Preset::load(&path).unwrap().settings[Position::Amp.drive()]
    };
    let set = format!("--set {}=12", Position::Amp.drive().spec().id);
    assert_eq!(amp_input(&format!("{set} --save-preset hot.brasa-preset")), 12.0);
    let with_model = "--preset hot.brasa-preset --model amp.brasa --save-preset new.brasa-preset";
    assert_eq!(amp_input(with_model), 0.0);
}

#[test]
fn raw_plays_an_ambisonic_responses_first_channel_as_it_is() {
    let (folder, dry) = (Folder::new(), guitar(5000));
    let channels = [1, 2, 3, 4].map(|seed| room(2000, seed));
    folder.write("in.wav", &[&dry]);
    folder.write("hall-FuMa.wav", &channels);
    assert!(folder.run("render in.wav out.wav --ir hall-FuMa.wav").1.contains("ambisonic"));
    folder.run("render in.wav out.wav --ir hall-FuMa.wav --raw --tail");
    assert!(error_ratio(&convolve(&dry, &channels[0]), &folder.read("out.wav")[0]) < 1e-11);
}
