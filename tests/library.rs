//! Bodies, plucked notes and presets, from the command line.

use brasa_dsp::measure::error_ratio;
use brasa_dsp::{pitch, strings};

use crate::{Folder, RATE, guitar, room, sample};

#[test]
fn a_fitted_body_is_removed_applied_again_and_plotted() {
    let (folder, dry) = (Folder::new(), guitar(50_000));
    folder.write("tap.wav", &[room(3000, 1)]);
    assert!(
        folder.json("body fit tap.wav --sections 12 -o b.brasa")["error_db"].as_f64().unwrap()
            < 1.5
    );
    assert_eq!(folder.json("info b.brasa")["sections"].as_array().unwrap().len(), 12);
    folder.write("in.wav", &[&dry]);
    folder.run("body remove in.wav bare.wav --body b.brasa");
    folder.run("render bare.wav back.wav --body b.brasa --raw");
    assert!(error_ratio(&dry, &folder.read("back.wav")[0]) < 1e-8);
    folder.run("plot b.brasa tap.wav -o b.png");
    assert!(folder.refused("render in.wav out.wav --model b.brasa").contains("is a body"));
}

#[test]
fn a_recorded_excitation_is_moved_to_each_pitch() {
    let folder = Folder::new();
    folder.run("pluck G3 -o g.wav --excitation sawtooth");
    folder.run("pluck B0 E6 -o out.wav --excitation g.wav --seconds 0.25 --body guitar-mild");
    for (note, sound) in [23.0, 88.0].into_iter().zip(folder.read("out.wav")[0].chunks(12_000)) {
        let cents = 1200.0
            * (pitch::detect(&sound[1500..10_000], RATE).unwrap() / strings::note_hertz(note))
                .log2();
        assert!(cents.abs() < 2.0, "{note}: {cents}");
    }
}

#[test]
fn a_saved_preset_plays_by_name_or_path_with_its_files_gone() {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(20_000)]);
    folder.write("room.wav", &[room(2000, 1)]);
    std::fs::create_dir_all(folder.path("home/presets")).unwrap();
    let saved = "home/presets/Mine.brasa-preset";
    folder.run(&format!("render in.wav a.wav --ir room.wav --body guitar --overdrive 0.3 --set bass=2.1 --save-preset {saved}"));
    std::fs::remove_file(folder.path("room.wav")).unwrap();
    for name in ["mine", saved] {
        folder.run(&format!("render in.wav b.wav --preset {name}"));
        assert!(folder.read("a.wav") == folder.read("b.wav"));
    }
    assert!(folder.run("presets").0.contains("Mine"));
    assert!(folder.refused("render in.wav b.wav --preset nobody").contains("brasa presets"));
}

#[test]
fn a_preset_and_a_body_of_the_first_format_open_whole() {
    let folder = Folder::new();
    for name in ["preset-1.brasa-preset", "body-1.brasa"] {
        std::fs::copy(sample(name), folder.path(name)).unwrap();
    }
    let preset = folder.json("info preset-1.brasa-preset");
    assert_eq!(
        [&preset["body"], &preset["amp"], &preset["cabinet_a"]],
        ["One peak", "Half", "three taps"]
    );
    assert_eq!([&preset["controls"]["clipper"], &preset["controls"]["bass"]], ["ode", "1.5"]);
    assert_eq!(folder.json("info body-1.brasa")["sections"][0]["hertz"], 100.0);
}

#[test]
fn only_true_stereo_needs_the_second_format_and_it_comes_back_whole() {
    let folder = Folder::new();
    folder.write("in.wav", &[guitar(9000), room(9000, 9)]);
    let ([a, b, c], silent) = ([1, 2, 3].map(|seed| room(300, seed)), vec![0.0; 300]);
    for (channels, version) in
        [(&[&a, &b, &b, &c][..], 2), (&[&a, &silent, &silent, &c], 1), (&[&a, &c], 1)]
    {
        folder.write("room.wav", channels);
        folder.run("render in.wav a.wav --ir room.wav --save-preset p");
        let saved: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.path("p")).unwrap()).unwrap();
        assert_eq!([&saved["version"], &saved["gear"]["version"]], [version; 2]);
        folder.run("render in.wav b.wav --preset p");
        assert!(folder.read("a.wav") == folder.read("b.wav"));
    }
    std::fs::copy(sample("preset-2.brasa-preset"), folder.path("p")).unwrap();
    folder.write("in.wav", &[[1.0, 0.0], [0.0, 1.0]]);
    folder.run("render in.wav out.wav --preset p --raw");
    assert!(error_ratio(&[0.5, 0.125, 0.25, -0.5], &folder.read("out.wav").concat()) < 1e-10);
}

#[test]
fn damaged_setlists_are_set_aside_and_the_numbers_come_back_from_the_backup() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("home/presets")).unwrap();
    for name in ["Zebra", "Ant"] {
        std::fs::write(folder.path(&format!("home/presets/{name}.brasa-preset")), name).unwrap();
        folder.run("presets");
    }
    std::fs::write(folder.path("home/setlists.json"), "{").unwrap();
    let (list, warning) = folder.run("presets");
    assert!(list.contains("14  Zebra") && list.contains("15  Ant"), "{list}");
    assert!(warning.contains("damaged setlists.json"), "{warning}");
}

#[cfg(unix)]
#[test]
fn a_render_that_is_terminated_leaves_nothing_behind() {
    let folder = Folder::new();
    folder.write("long.wav", &[guitar(300_000).repeat(40)]);
    std::fs::create_dir(folder.path("out")).unwrap();
    let files = || std::fs::read_dir(folder.path("out")).unwrap().count();
    let mut render = folder.command("render long.wav out/a.wav --block 1").spawn().unwrap();
    while files() == 0 {
        assert!(render.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    let kill =
        std::process::Command::new("sh").args(["-c", &format!("kill {}", render.id())]).status();
    assert!(kill.unwrap().success() && !render.wait().unwrap().success());
    assert_eq!(files(), 0);
}
