//! Saving, renaming and deleting touch only the file that the rig came from.

use brasa_formats::preset::Preset;

use super::*;

const SINGING_LEAD: usize = 8;

/// With a preset of the user's that has the name of a built-in one, and a bass of 7.
fn bench_with_namesake() -> Bench {
    let bench = Bench::new();
    let mut own = factory::preset(0).unwrap();
    own.settings.set(Control::Bass, 7.0);
    preset_files::add(&bench.instance.home, "Singing lead", own).unwrap();
    bench
}

fn bass_in(home: &Home, file: &str) -> f32 {
    Preset::load(&home.0.join(format!("{file}.brasa-preset"))).unwrap().settings[Control::Bass]
}

#[test]
fn a_built_in_or_downloaded_namesake_never_touches_the_users_preset() {
    let bench = bench_with_namesake();
    let (store, home) = (&bench.instance.store, &bench.instance.home);
    let download = home.0.join("Singing lead.brasa-preset");
    factory::preset(2).unwrap().save(&download).unwrap();
    for (load, name) in [
        (Edit::GoTo(Program::Number(SINGING_LEAD)), "Singing lead 2"),
        (Edit::Open(download), "Singing lead 3"),
    ] {
        store.edit(load);
        store.send(Command::RenamePreset("Taken over".into()));
        assert!(preset_files::delete(home, &store.settled().project.playing).is_err());
        store.send(Command::SavePreset("Singing lead".into()));
        assert_eq!(store.settled().project.playing.name, name);
        assert_eq!(bass_in(home, "presets/Singing lead"), 7.0);
    }
}

#[test]
fn saving_again_replaces_the_file_and_keeps_the_old_ones_aside() {
    let bench = bench_with_namesake();
    let (store, home) = (&bench.instance.store, &bench.instance.home);
    store.edit(Edit::Open(home.presets().join("Singing lead.brasa-preset")));
    // The origin comes back with an undo, and is shared with rig B.
    store.edit(Edit::GoTo(Program::Number(SINGING_LEAD)));
    store.send(Command::Undo);
    for (bass, is_b) in [(1.0, true), (2.0, false)] {
        store.send(Command::ChooseRig { b: is_b });
        store.turn(Control::Bass, bass);
        store.send(Command::SavePreset("Singing lead".into()));
    }
    store.settled();
    assert_eq!(bass_in(home, "presets/Singing lead"), 2.0);
    assert_eq!(bass_in(home, "replaced presets/Singing lead/Singing lead 1"), 7.0);
    assert_eq!(bass_in(home, "replaced presets/Singing lead/Singing lead 2"), 1.0);
}

#[test]
fn a_file_that_another_instance_has_saved_since_is_not_replaced() {
    let bench = bench_with_namesake();
    let (store, home) = (&bench.instance.store, &bench.instance.home);
    store.edit(Edit::GoTo(Program::Number(14)));
    store.settled();
    factory::preset(2).unwrap().save(&home.presets().join("Singing lead.brasa-preset")).unwrap();
    store.send(Command::SavePreset("Singing lead".into()));
    assert_eq!(store.settled().project.playing.name, "Singing lead 2");
}
