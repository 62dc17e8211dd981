//! The built CLAP, as a host sees it.

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::measure::{error_ratio, peak, rms};
use brasa_dsp::model::nam::examples;
use brasa_dsp::settings::Control;
use brasa_formats::loadout::{Cabinet, Loadout};
use brasa_formats::preset::Preset;
use clack_extensions::tail::TailLength;
use serde_json::{Value, json};

use crate::clap_host::{Host, Ports};
use crate::{Folder, RATE, guitar, room, sample};

/// The stages that are on in a new instance, as `render` names them.
pub const DEFAULT_STAGES: &str = "--set gate=on --set overdrive=on --set tone=on --set cuts=on";

/// Program numbers: a preset with echo and reverb, and one with neither.
const SINGING_LEAD: u8 = 8;
const TIGHT_METAL: u8 = 9;

/// A project with default controls and this gear.
pub fn state_with(loadout: &Loadout) -> Value {
    json!({ "params": {}, "fields": { "loadout": loadout.to_json() } })
}

/// A project with this preset's controls and gear.
pub fn state_of(preset: &Preset) -> Value {
    let mut state = state_with(&preset.loadout);
    for &control in Control::ALL {
        state["params"][control.spec().id] = json!({ "f32": preset.settings[control] });
    }
    state
}

fn state_with_room(folder: &Folder, frames: usize) -> Value {
    folder.write("room.wav", &[room(frames, 1), room(frames, 2)]);
    let mut loadout = Loadout::default();
    loadout.cabinets[0] = Some(Cabinet::load(&folder.path("room.wav")).unwrap());
    state_with(&loadout)
}

#[test]
fn every_layout_plays_what_render_writes() {
    let (folder, dry) = (Folder::new(), guitar(40_000));
    folder.write("in.wav", &[&dry]);
    brasa_formats::factory::preset(0).unwrap().save(&folder.path("first")).unwrap();
    folder.run("render in.wav out.wav --preset first --set bass=6");
    for ports in [Ports::Stereo, Ports::MonoToStereo, Ports::Mono] {
        let mut host = Host::new(ports, RATE);
        host.automate("Bass", 0.75);
        assert!(error_ratio(&folder.read("out.wav")[0], &host.play(&dry)) < 1e-10);
        assert_eq!(host.latency(), 0);
    }
}

#[test]
fn a_project_is_right_from_its_first_block_with_the_file_gone() {
    let (folder, dry) = (Folder::new(), guitar(8192));
    let mut first = Host::new(Ports::Stereo, RATE);
    first.load(&state_with_room(&folder, 30_000));
    first.automate("Drive", 0.25);
    first.play(&dry);
    let saved = first.save();
    folder.write("in.wav", &[&dry]);
    folder.run(&format!("render in.wav out.wav {DEFAULT_STAGES} --ir room.wav --overdrive 0.25"));
    std::fs::remove_file(folder.path("room.wav")).unwrap();

    let mut second = Host::new(Ports::MonoToStereo, RATE);
    second.play(&dry);
    // More restores than any queue holds, with no audio between them.
    (0..20).for_each(|_| second.load(&state_with(&Loadout::standard())));
    second.load(&saved);
    for (wanted, got) in folder.read("out.wav").iter().zip(second.process([&dry; 2])) {
        assert!(error_ratio(wanted, &got) < 1e-10);
    }
    assert!(matches!(second.tail(), TailLength::Finite(30_000..50_000)));
    assert_eq!(second.save(), saved);
}

#[test]
fn a_project_of_the_first_format_opens_whole() {
    let stored: Value =
        serde_json::from_slice(&std::fs::read(sample("state-1.json")).unwrap()).unwrap();
    let mut host = Host::new(Ports::Mono, RATE);
    host.load(&stored);
    let saved = host.save();
    for (id, value) in stored["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
    let loadout = Loadout::from_json(saved["fields"]["loadout"].as_str().unwrap()).unwrap();
    let [a, b] = loadout.cabinets.map(Option::unwrap);
    assert_eq!((&*a.name, &*b.name), ("three taps", "stereo"));
    assert_eq!(a.response.channels, [[0.5, -0.25, 0.125]]);
    assert_eq!((b.response.rate, b.response.channels.len()), (44_100.0, 2));
    assert!(loadout.preparation.minimum_phase);
}

#[test]
fn instances_come_and_go_while_others_load() {
    let state = state_with_room(&Folder::new(), 200_000);
    let play = |host: &mut Host| {
        host.load(&state);
        host.play(&guitar(2000))
    };
    let wanted = play(&mut Host::new(Ports::Stereo, RATE));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                for _ in 0..4 {
                    // This one leaves with a rig delivered and never played.
                    Host::new(Ports::Stereo, RATE).load(&state);
                    assert!(play(&mut Host::new(Ports::Stereo, RATE)) == wanted);
                }
            });
        }
    });
}

#[test]
fn nan_neither_gets_through_nor_silences() {
    let mut dry = guitar(20_000);
    dry[5000] = f32::NAN;
    dry[6000] = f32::NEG_INFINITY;
    let played = Host::new(Ports::Stereo, RATE).play(&dry);
    assert!(played.iter().all(|sample| sample.is_finite()) && rms(&played[6001..]) > 0.01);
}

#[test]
fn gear_from_the_future_is_kept_and_is_silent_until_a_preset_is_chosen() {
    let (mut host, future) = (Host::new(Ports::Mono, RATE), r#"{"version":99,"cabinets":7}"#);
    host.load(&json!({ "params": {}, "fields": { "loadout": future } }));
    assert_eq!(peak(&host.play(&guitar(20_000))), 0.0);
    assert_eq!(host.save()["fields"]["loadout"], future);
    assert!(!host.load_json(b"{\"params\":"));
    host.go_offline();
    host.midi([0xc0, TIGHT_METAL, 0]);
    assert!(peak(&host.play(&guitar(20_000))) > 0.05);
}

#[test]
fn what_a_newer_brasa_stored_outlives_a_save_and_does_not_blast() {
    let mut gear: Value = serde_json::from_str(&Loadout::standard().to_json()).unwrap();
    gear["microphone"] = json!({ "position": 0.25 });
    let bindings = json!({ "program_channel": null, "clock": true, "bindings": [
        { "target": "echo", "note": 1, "channel": null, "mode": "latching", "range": [0.0, 1.0], "curve": 2 },
        { "target": "gate", "note": 2, "channel": null, "mode": "double-tap", "range": [0.0, 1.0] },
        { "target": "hologram", "note": 3, "channel": null, "mode": "latching", "range": [0.0, 0.1] },
    ]});
    let params =
        json!({ "output_gain": { "f32": 1e9 }, "clipper": { "i32": 77 }, "new": { "bool": true } });
    let fields = json!({
        "loadout": gear.to_string(), "midi": bindings.to_string(), "cc9": "hologram", "scenes": "[1]",
        "other_loadout": gear.to_string(), "other_params": r#"{"newer":{"f32":0.5}}"#,
    });
    let mut host = Host::new(Ports::Mono, RATE);
    host.go_offline();
    host.load(&json!({ "params": params, "fields": fields }));
    host.midi([0x90, 1, 127]);
    assert!((0.05..1.0).contains(&peak(&host.play(&guitar(20_000)))));
    host.automate("Output gain", 0.5);
    host.play(&guitar(64));

    let saved = host.save();
    let inner = |key: &str| -> Value {
        serde_json::from_str(saved["fields"][key].as_str().unwrap()).unwrap()
    };
    assert_eq!(saved["params"]["echo"]["bool"], true, "the binding that is known must work");
    assert_eq!(saved["params"]["output_gain"]["f32"], -9.0);
    for id in ["clipper", "new"] {
        assert_eq!(saved["params"][id], params[id]);
    }
    for key in ["cc9", "scenes"] {
        assert_eq!(saved["fields"][key], fields[key]);
    }
    assert_eq!(inner("midi"), bindings);
    assert_eq!(inner("loadout"), gear);
    assert_eq!(inner("other_params")["newer"]["f32"], 0.5);
}

#[test]
fn a_nam_plays_as_in_render_and_at_another_rate_asks_for_no_restart() {
    let (folder, dry) = (Folder::new(), guitar(9000));
    std::fs::write(folder.path("amp.nam"), examples::slimmable(&examples::a2(3), &examples::a2(8)))
        .unwrap();
    folder.assert_plugin_plays("amp.nam");

    let (mut host, mut loadout) = (Host::new(Ports::Mono, 44_100.0), Loadout::default());
    loadout.models[1] =
        Some(brasa_formats::model::ModelFile::load(&folder.path("amp.nam")).unwrap());
    for loadout in [&loadout, &Loadout::default(), &loadout] {
        host.load(&state_with(loadout));
        host.automate("Bypass", 1.0);
        assert!(host.play(&dry) == dry && host.latency() == 0);
    }
    assert_eq!(host.asked(|asked| asked.restarts.load(Relaxed)), 0);
}

#[test]
fn in_a_bounce_a_program_change_lands_where_it_was_sent_every_time() {
    let dry = guitar(30_000);
    let bounce = |program: Option<u8>| {
        let mut host = Host::new(Ports::Stereo, RATE);
        host.go_offline();
        let before = host.play(&dry[..10_000]);
        program.into_iter().for_each(|program| host.midi([0xc0, program, 0]));
        [before, host.play(&dry[10_000..])].concat()
    };
    let (plain, first) = (bounce(None), bounce(Some(3)));
    let changed = first.iter().zip(&plain).position(|(a, b)| (a - b).abs() > 1e-4);
    assert!(matches!(changed, Some(10_000..11_200)) && bounce(Some(3)) == first, "{changed:?}");
}

#[test]
fn a_true_stereo_cabinet_plays_and_is_saved_whole() {
    let (folder, dry, paths) =
        (Folder::new(), guitar(8192), [1, 2, 3, 4].map(|seed| room(2000, seed)));
    folder.write("in.wav", &[&dry]);
    folder.write("room.wav", &paths);
    folder.run(&format!("render in.wav out.wav {DEFAULT_STAGES} --ir room.wav"));
    let mut loadout = Loadout::default();
    loadout.cabinets[0] = Some(Cabinet::load(&folder.path("room.wav")).unwrap());
    for ports in [Ports::Stereo, Ports::MonoToStereo, Ports::Mono] {
        let mut host = Host::new(ports, RATE);
        host.load(&state_with(&loadout));
        assert!(error_ratio(&folder.read("out.wav")[0], &host.play(&dry)) < 1e-10);
        let saved = Loadout::from_json(host.save()["fields"]["loadout"].as_str().unwrap()).unwrap();
        assert!(saved.cabinets[0].as_ref().unwrap().response.channels == paths);
    }
}

#[test]
fn echo_and_reverb_ring_on_through_a_change_of_preset_and_are_in_the_tail() {
    let (dry, silence) = (guitar(20_000), vec![0.0; 48_000]);
    let tail_after = |programs: &[u8]| {
        let mut host = Host::new(Ports::Stereo, RATE);
        host.go_offline();
        host.midi([0xc0, SINGING_LEAD, 0]);
        // The amp and the cabinets fall silent first, so that all that is left is the effects'.
        host.play(&[&dry[..], &silence[..24_000]].concat());
        programs.iter().for_each(|&program| host.midi([0xc0, program, 0]));
        let heard = host.play(&silence);
        assert!(matches!(host.tail(), TailLength::Finite(150_000..)));
        heard
    };
    let ringing = tail_after(&[]);
    assert!(rms(&ringing) > 1e-3);
    for programs in [&[TIGHT_METAL][..], &[1], &[TIGHT_METAL, 2]] {
        assert!(error_ratio(&ringing, &tail_after(programs)) < 1e-4, "{programs:?}");
    }
}

#[test]
fn two_amps_and_every_effect_play_as_in_render() {
    let (folder, dry) = (Folder::new(), guitar(8192));
    folder.write("in.wav", &[&dry]);
    folder.write("hall.wav", &[room(3000, 1), room(3000, 2)]);
    std::fs::write(folder.path("a.nam"), examples::a2(3)).unwrap();
    std::fs::write(folder.path("b.nam"), examples::lstm(1, 4)).unwrap();
    folder.run(&format!(
        "render in.wav out.wav {DEFAULT_STAGES} --model a.nam --amp-b b.nam --ir 1x12 --ir 4x12 --reverb-ir hall.wav \
         --set amp_routing=split --set compressor=on --set echo=on --set echo_time=10 --save-preset all"
    ));
    let mut host = Host::new(Ports::MonoToStereo, RATE);
    host.load(&state_with(&Preset::load(&folder.path("all")).unwrap().loadout));
    for (name, value) in [
        ("Amp B", 1.0),
        ("Amp routing", 1.0),
        ("Compressor", 1.0),
        ("Echo", 1.0),
        ("Echo time", 0.0),
        ("Reverb", 1.0),
        ("Reverb type", 3.0),
    ] {
        host.automate(name, value);
    }
    let wanted = folder.read("out.wav");
    assert!(error_ratio(&wanted[0], &wanted[1]) > 0.1);
    for (wanted, got) in wanted.iter().zip(host.process([&dry; 2])) {
        assert!(error_ratio(wanted, &got) < 1e-10);
    }
    assert!(
        folder.refused("render in.wav out.wav --set reverb_type=response").contains("--reverb-ir")
    );
}
