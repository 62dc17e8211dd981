//! What hosts are told, and that it is what nice-plug's wrappers told them.

use std::collections::HashSet;

use brasa_dsp::model::Position;
use brasa_formats::factory;
use vst3::Steinberg::Vst::{IAudioProcessorTrait, IEditControllerTrait, ParameterInfo};

use super::vst3_host::state_of;
use super::*;
use crate::host::Brasa;
use crate::host::parameters::{control_with, id_of};
use crate::store::{Edit, Gesture, Program};
use crate::travel::{travel_of, value_at};

#[test]
fn parameters_and_state_are_those_of_the_frameworks_wrapper() {
    /// All but the title, which is Brasa's own for MIDI, and what comes of some values.
    fn describe(controller: &impl IEditControllerTrait, index: i32) -> String {
        // SAFETY: the controller is alive, and each pointer is to a local.
        unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            controller.getParameterInfo(index, &mut info);
            let values = [0.0, 0.25, 0.5, 0.875, 1.0].map(|travel| {
                let mut text = [0; 128];
                controller.getParamStringByValue(info.id, travel, &mut text);
                let value = controller.normalizedParamToPlain(info.id, travel);
                (
                    String::from_utf16_lossy(&text).replace('\0', ""),
                    value,
                    controller.plainParamToNormalized(info.id, value),
                )
            });
            // The framework cannot rename a knob after the model that is loaded.
            let is_of_amp = |control| Position::Amp.knobs().contains(&control);
            let is_named_alike = control_with(info.id).is_some_and(|control| !is_of_amp(control));
            let title = is_named_alike.then_some((info.title, values));
            format!(
                "{:?}",
                (
                    info.id,
                    info.flags,
                    info.stepCount,
                    info.defaultNormalizedValue,
                    info.units,
                    title
                )
            )
        }
    }
    let (ours, theirs) = (Vst3Host::new(), nice_plug::wrapper::vst3::Wrapper::<Brasa>::new());
    // SAFETY: both are alive.
    let [count, their_count] =
        unsafe { [ours.component.getParameterCount(), theirs.getParameterCount()] };
    // The framework has no program changes, and puts every control before the MIDI controllers.
    assert_eq!(count, their_count + 16);
    let ours_described: HashSet<_> = (0..count).map(|at| describe(&ours.component, at)).collect();
    for index in 0..their_count {
        let wanted = describe(&theirs, index);
        assert!(ours_described.contains(&wanted), "{wanted}");
    }
    assert!(state_of(&ours.component) == state_of(&theirs));
    assert!((value_at(Control::LowCut, 0.5) - 100.0).abs() < 1e-3);
}

#[test]
fn b_is_saved_with_the_project() {
    let (first, second) = (Vst3Host::new(), Vst3Host::new());
    let store = &first.hosted().instance.store;
    store.automate(Control::Bass, 4.0);
    store.send(Command::ChooseRig { b: true });
    store.send(Command::Edit { edit: Edit::GoTo(Program::Number(5)), continues: false });
    assert!(second.hosted().restore(&state_of(&first.component)));
    let store = &second.hosted().instance.store;
    assert!(
        store.snapshot().project.is_playing_b
            && store.settings() == factory::preset(5).unwrap().settings
    );
    store.send(Command::ChooseRig { b: false });
    let a = store.settled().project.playing;
    assert_eq!(a.settings, factory::first_settings().with(Control::Bass, 4.0));
    assert!(a.loadout.to_json() == Loadout::standard().to_json());
}

#[test]
fn the_tail_is_known_before_any_block_and_after_a_restore() {
    let host = Vst3Host::new();
    // SAFETY: the component is alive.
    let tail_s = || f64::from(unsafe { host.component.getTailSamples() }) / RATE;
    assert!((0.25..0.6).contains(&tail_s()));
    let (mut state, mut loadout) = (host.hosted().state(), Loadout::default());
    let room = brasa_dsp::cabinet::ImpulseResponse::mono(Random::new(1).noise(96_000), RATE);
    loadout.cabinets[0] = Some(brasa_formats::loadout::Cabinet::new("room", room));
    state.fields.insert("loadout".into(), loadout.to_json());
    host.hosted().set_state(&state);
    assert!((2.0..2.6).contains(&tail_s()));
}

#[test]
fn clap_hears_gestures_of_the_user_alone_and_a_rescan_for_the_rest() {
    let mut host = active(ClapHost::new());
    let store = host.hosted().instance.store.clone();
    let mut told = || {
        store.settled();
        host.play(&note());
        host.take_told()
    };
    [Gesture::Begin, Gesture::Move(2.0), Gesture::End]
        .into_iter()
        .for_each(|gesture| store.gesture(Control::Bass, gesture, false));
    assert_eq!(told(), ["begin", "move", "end"]);
    store.send(Command::Learn(Some(Target::Control(Control::Drive))));
    for (midi, wanted) in [
        (Midi::controller(0, 7, 0.0).unwrap(), &["dirty"][..]),
        (Midi::controller(0, 7, 0.5).unwrap(), &["values", "dirty"]),
        (Midi::program(0, 3), &["names", "values", "dirty"]),
        (Midi::controller(0, 8, 0.5).unwrap(), &[]),
    ] {
        store.send_midi(midi);
        assert_eq!(told(), wanted, "{midi:?}");
    }
}

#[test]
fn clap_hears_a_knob_that_its_midi_turns_as_a_value_that_is_not_to_be_recorded() {
    let mut host = active(ClapHost::new());
    bind(host.hosted(), 7, Target::Control(Control::Drive));
    host.take_told();
    host.send_controller(3, 0, 7, 20);
    host.send_controller(9, 0, 7, 127);
    host.play(&note());
    assert_eq!(host.take_told(), ["unrecorded move"]);
    assert_eq!(host.last_value(), Some((id_of(Control::Drive), 1.0)));
}

#[test]
fn vst3_hears_a_presets_values_with_no_editor_and_never_as_gestures() {
    let mut host = active(Vst3Host::new());
    bind(host.hosted(), 9, Target::PresetNumber);
    assert_eq!(host.take_told(), ["dirty"]);
    host.send_points(9, &[(0, 3.0 / 127.0)]);
    host.play(&note());
    host.hosted().instance.store.settled();
    host.play(&note());
    let preset = factory::preset(3).unwrap().settings;
    let moved = Control::ALL
        .iter()
        .filter(|&&control| preset[control] != factory::first_settings()[control]);
    let wanted: Vec<_> = moved
        .map(|&control| (id_of(control), travel_of(control, preset[control]).into()))
        .collect();
    assert!(wanted.len() > 1 && host.output.take() == wanted);
    assert_eq!(host.take_told(), ["names", "values", "dirty"]);
}

#[test]
fn the_echo_of_one_midi_value_does_not_overwrite_the_next() {
    let (mut host, id) = (active(Vst3Host::new()), id_of(Control::Drive));
    bind(host.hosted(), 11, Target::Control(Control::Drive));
    for travel in [0.25, 0.5] {
        host.send_points(11, &[(5, travel)]);
        host.play(&note());
        assert_eq!(host.output.take(), [(id, travel)]);
    }
    let automated = |host: &mut Vst3Host| {
        host.input.add(id, &[(0, 0.25)]);
        // SAFETY: the component is alive.
        unsafe { host.component.setParamNormalized(id, 0.25) };
        host.play(&note());
        host.hosted().instance.store.settings()[Control::Drive]
    };
    assert_eq!(automated(&mut host), 0.5);
    assert_eq!(automated(&mut host), 0.25, "a value is echoed only once");
}

#[test]
fn in_a_bounce_a_preset_lands_on_its_own_frame_every_time() {
    let input = sine(150.0, 0.1, 12_000, RATE);
    let bounce = |points: &[(i32, f64)]| {
        let mut host = active(Vst3Host::new());
        bind(host.hosted(), 9, Target::PresetNumber);
        host.go_offline();
        host.send_points(9, points);
        host.play(&input)
    };
    let (plain, points) = (bounce(&[(0, 0.0)]), [(0, 0.0), (5001, 3.0 / 127.0)]);
    let first = bounce(&points);
    assert!((0..3).all(|_| bounce(&points) == first));
    let changed = first.iter().zip(&plain).position(|(a, b)| (a - b).abs() > 1e-5).unwrap();
    // The new sections warm up for 20 ms before they are heard.
    assert!((5961..6020).contains(&changed), "{changed}");
}

#[test]
fn a_flood_of_automation_ends_on_its_last_value() {
    let mut host = active(Vst3Host::new());
    let points: Vec<_> = (0..=9000).map(|point| (point / 9, f64::from(point) / 9000.0)).collect();
    [Control::Drive, Control::Blend]
        .into_iter()
        .for_each(|control| host.input.add(id_of(control), &points));
    host.play(&note());
    let settings = host.hosted().instance.store.settings();
    assert_eq!([settings[Control::Drive], settings[Control::Blend]], [1.0; 2]);
}
