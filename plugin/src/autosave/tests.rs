use brasa_dsp::settings::Control;
use brasa_formats::setlists::Stamp;

use super::*;
use crate::fault::Fault;
use crate::store::{Edit, Midi, Program, Target};

struct App {
    instance: Instance,
    autosave: Autosave,
}

impl App {
    fn start(home: &Home) -> Self {
        let instance = Instance::new(home.clone(), None, Fault::default());
        recall(&instance, &Preferences::load(home).unwrap());
        Self { instance, autosave: Autosave::new(home) }
    }

    fn save(&mut self) -> Result<()> {
        self.autosave.save(&self.instance, &Preferences::default())
    }

    fn learn(&mut self, target: Target, controller: u8) {
        self.instance.store.send(Command::Learn(Some(target)));
        self.instance.store.send_midi(Midi::controller(0, controller, 1.0).unwrap());
        self.save().unwrap();
    }

    fn project(&self) -> Project {
        self.instance.store.settled().project
    }
}

#[test]
fn a_failed_save_is_tried_again_and_both_rigs_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().join("home"));
    let mut app = App::start(&home);
    app.instance.store.send(Command::ChooseRig { b: true });
    app.instance.store.automate(Control::Bass, 5.0);
    app.instance.store.automate(Control::Input, 2.0);
    app.instance.store.automate(Control::MasterVolume, -7.5);
    std::fs::write(&home.0, "a file where the folder should be").unwrap();
    assert!(app.save().is_err());
    std::fs::remove_file(&home.0).unwrap();
    app.save().unwrap();

    let Project { playing, other, .. } = App::start(&home).project();
    assert_eq!(playing.settings[Control::Bass], 5.0);
    assert_eq!(other.unwrap().settings[Control::Bass], 0.0);
    assert_eq!(playing.settings[Control::Input], 2.0);
    assert_eq!(playing.settings[Control::MasterVolume], -7.5);
}

#[test]
fn a_moving_pedal_is_remembered_without_writing_the_gear_again() {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().into());
    let preset_stamp = || Stamp::of(&rigs::preset_path(&home, rigs::NAMES[0])).unwrap();
    let mut app = App::start(&home);
    app.save().unwrap();
    let first = preset_stamp();
    for drive in [0.1, 0.25, 0.375] {
        app.instance.store.automate(Control::Drive, drive);
        app.save().unwrap();
    }
    assert_eq!(preset_stamp(), first);
    assert_eq!(App::start(&home).project().playing.settings[Control::Drive], 0.375);

    app.instance
        .store
        .send(Command::Edit { edit: Edit::GoTo(Program::Number(9)), continues: false });
    app.save().unwrap();
    let playing = App::start(&home).project().playing;
    assert_eq!(playing.loadout.models[1].as_ref().unwrap().credits.name, "Modern amp");
    assert_eq!(playing.settings[Control::GateRelease], 40.0);
}

#[test]
fn after_a_restart_save_still_replaces_the_file_that_the_rig_came_from() {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().into());
    for _ in 0..2 {
        let mut app = App::start(&home);
        app.instance.store.send(Command::SavePreset("Solo".into()));
        app.save().unwrap();
        assert_eq!(app.project().playing.name, "Solo");
    }
}

#[test]
fn two_apps_keep_each_others_bindings_and_a_newer_ones_fields() {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().into());
    let add_field = |all: &mut Preferences| _ = all.live_fields.insert("new".into(), "kept".into());
    Preferences::update(&home, add_field).unwrap();
    App::start(&home).learn(Target::TapTempo, 10);

    let (mut first, mut second) = (App::start(&home), App::start(&home));
    first.learn(Target::Tuner, 11);
    first.instance.store.send(Command::Bind(Target::TapTempo, None));
    first.save().unwrap();
    second.learn(Target::NextPreset, 12);
    second.instance.store.automate(Control::MasterVolume, -3.0);
    second.save().unwrap();

    let saved = Preferences::load(&home).unwrap();
    assert_eq!(saved.live_midi, [(11, "tuner".into()), (12, "next_preset".into())].into());
    assert_eq!(saved.live_fields["new"], "kept");
}
