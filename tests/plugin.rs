//! The built CLAP, as a host sees it.

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::measure::{error_ratio, peak, rms};
use brasa_dsp::model::nam::examples;
use brasa_formats::loadout::{Cabinet, Loadout};
use clack_extensions::tail::TailLength;
use serde_json::{Value, json};

use crate::clap_host::{Host, Ports};
use crate::{Folder, RATE, guitar, room, sample};

/// The stages that are on in a new instance, as `render` names them.
pub const DEFAULT_STAGES: &str = "--set gate=on --set overdrive=on --set tone=on --set cuts=on";

/// A project with default controls and this gear.
pub fn state_with(loadout: &Loadout) -> Value {
    json!({ "params": {}, "fields": { "loadout": loadout.to_json() } })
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
    folder.run(&format!("render in.wav out.wav {DEFAULT_STAGES} --ir 4x12 --set bass=6"));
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
fn state_from_the_future_is_kept_and_does_not_blast() {
    let (mut host, future) = (Host::new(Ports::Mono, RATE), r#"{"version":99,"cabinets":7}"#);
    let params =
        json!({ "output_gain": { "f32": 1e9 }, "clipper": { "i32": 77 }, "new": { "bool": true } });
    host.load(&json!({ "params": params, "fields": { "loadout": future } }));
    assert!((0.05..1.0).contains(&peak(&host.play(&guitar(20_000)))));
    assert_eq!(host.save()["fields"]["loadout"], future);
    assert!(!host.load_json(b"{\"params\":"));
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
