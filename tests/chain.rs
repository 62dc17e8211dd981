//! `--before`, `--after` and `--scene`.

use brasa_dsp::measure::{db_to_gain, error_ratio, peak};

use crate::{Folder, RATE, guitar, room, sample};

fn folder_with_guitar() -> Folder {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(20_000).iter().map(|sample| 0.3 * sample).collect::<Vec<_>>()]);
    folder
}

#[test]
fn stacked_models_sound_as_they_do_one_after_another() {
    let folder = folder_with_guitar();
    std::fs::copy(sample("models/cascade-1.brasa"), folder.path("a.brasa")).unwrap();
    std::fs::copy(sample("models/wiener-hammerstein-1.brasa"), folder.path("b.brasa")).unwrap();
    folder.run("render in.wav 1.wav --raw --model a.brasa");
    folder.run("render 1.wav 2.wav --raw --model b.brasa");
    folder.run("render 2.wav 3.wav --raw --model a.brasa");
    for options in [
        "--before a.brasa --before b.brasa --model a.brasa",
        "--after b.brasa --after a.brasa --model a.brasa",
    ] {
        folder.run(&format!("render in.wav out.wav --raw {options}"));
        assert!(error_ratio(&folder.read("3.wav")[0], &folder.read("out.wav")[0]) < 1e-9);
    }
}

#[test]
fn a_kinds_knobs_are_in_their_own_units() {
    let folder = Folder::new();
    folder.write("in.wav", &[[0.01, 0.0]]);
    folder.run("render in.wav out.wav --raw --tail --before boost,gain=6 --after echo,time=100");
    let played = &folder.read("out.wav")[0];
    assert!((f64::from(played[0]) / 0.01 - db_to_gain(6.0)).abs() < 1e-3, "{}", played[0]);
    let repeat = (0.1 * RATE) as usize;
    assert!(peak(&played[100..repeat - 100]) < 1e-6 && peak(&played[repeat..repeat + 100]) > 1e-4);
}

#[test]
fn a_saved_chain_plays_as_the_command_did_and_its_slots_can_be_set() {
    let folder = folder_with_guitar();
    folder.write("room.wav", &[room(500, 1)]);
    let options = "--before boost,gain=-12 --after room.wav,mix=0,5 --after 1x12";
    folder.run(&format!("render in.wav 1.wav {options} --save-preset p.brasa-preset"));
    folder.run("render in.wav 2.wav --preset p.brasa-preset");
    assert_eq!(folder.read("1.wav"), folder.read("2.wav"));
    folder.run("render in.wav 3.wav --preset p.brasa-preset --set slot1.gain=-18");
    let ratio = peak(&folder.read("3.wav")[0]) / peak(&folder.read("1.wav")[0]);
    assert!((f64::from(ratio) - db_to_gain(-6.0)).abs() < 1e-3);
    let (report, _) = folder.run("info p.brasa-preset");
    assert!(report.contains("IR (slot2: room)") && report.contains("slot1.gain=-12.0"), "{report}");
}

#[test]
fn a_scene_is_played_by_its_number() {
    let folder = folder_with_guitar();
    std::fs::copy(sample("preset-3.brasa-preset"), folder.path("p.brasa-preset")).unwrap();
    let render = "render in.wav out.wav --preset p.brasa-preset";
    folder.run(&format!("{render} --set overdrive=off --set slot2=off --set slot1.gain=12"));
    let by_hand = folder.read("out.wav");
    for (scene, is_same) in [(1, false), (2, true)] {
        folder.run(&format!("{render} --scene {scene}"));
        assert_eq!(folder.read("out.wav") == by_hand, is_same);
    }
    assert!(folder.refused(&format!("{render} --scene 3")).contains(r#"["Verse", "Solo"]"#));
}

#[test]
fn a_wrong_block_is_refused_with_what_is_allowed() {
    let folder = folder_with_guitar();
    let nine_boosts = ["boost"; 9].join(" --before ");
    for (block, advice) in [
        ("ecko", "echo, reverb"),
        ("echo,tim=3", "There are: time"),
        ("boost,gain=99", "gain takes -24 to 24 dB"),
        ("gone.nam", "gone.nam"),
        (&nine_boosts, "all eight slots"),
    ] {
        let error = folder.refused(&format!("render in.wav out.wav --before {block}"));
        assert!(error.contains(advice), "{error}");
    }
    let (help, _) = folder.run("render --help");
    assert!(
        help.contains("boost") && help.contains("-24 to 24 dB") && !help.contains("slot1_knob")
    );
}
