//! No export is made with a rig that the project did not ask for.

use brasa_dsp::model::Oversampling;
use brasa_dsp::model::nam::examples;
use brasa_formats::model::ModelFile;

use super::*;

/// Whether the end of a note is heard, after this program change.
fn is_heard_after(bench: &mut Bench, program: u8) -> bool {
    bench.send(&[0xc0, program]);
    peak(&bench.play(&sine(150.0, 0.1, 9600, RATE))[4800..]) > 0.0
}

#[test]
fn a_failed_program_change_silences_a_bounce_until_one_succeeds_and_is_logged() {
    let mut bench = Bench::new();
    bench.engine.set_pace(Pace::Offline);
    let heard = [3, 20, 4].map(|program| is_heard_after(&mut bench, program));
    assert_eq!(heard, [true, false, true]);
    let store = &bench.instance.store;
    assert_eq!(store.take_complaint().unwrap(), "\"Program 20\" has no preset.");
    assert_eq!(store.take_complaint(), None);
}

#[test]
fn on_stage_the_players_sound_goes_on_and_a_later_bounce_is_whole() {
    let mut bench = Bench::new();
    assert!(is_heard_after(&mut bench, 20));
    bench.engine.set_pace(Pace::Rolling);
    assert!(!is_heard_after(&mut bench, 20), "this could be an export of the default amp");
    assert!(is_heard_after(&mut bench, 3) && is_heard_after(&mut bench, 20));
    bench.engine.set_pace(Pace::Offline);
    assert!(peak(&bench.play(&sine(150.0, 0.1, 4800, RATE))) > 0.01);
}

#[test]
fn a_missing_setlist_is_logged_and_silences_a_bounce_where_a_gap_in_one_does_not() {
    let mut bench = Bench::new();
    let store = bench.instance.store.clone();
    bench.engine.set_pace(Pace::Offline);
    bench.choose_setlist(&[(0, 3), (1, 99)]);
    let heard = [0, 5, 1].map(|program| is_heard_after(&mut bench, program));
    assert_eq!(heard, [true, true, false]);

    while store.take_complaint().is_some() {}
    let project = Project { setlist: Some("Elsewhere".into()), ..Project::default() };
    store.send(Command::Restore(project.into()));
    store.settled();
    assert!(store.take_complaint().unwrap().contains("Elsewhere"));
    assert!(!is_heard_after(&mut bench, 0));
}

#[test]
fn oversampling_for_exports_only_is_in_a_bounce_from_its_first_frame_and_not_in_playback() {
    let note = sine(2349.0, 0.3, 4800, RATE);
    let amp = ModelFile::parse(&examples::a2(3), "amp").unwrap();
    let played = |oversampling, exports_only, paces: &[Pace]| {
        let (mut bench, mut project) = (Bench::new(), Project::default());
        let loadout = &mut project.playing.loadout;
        *loadout.model_mut(Position::Amp) = Some(amp.clone());
        loadout.oversampling = oversampling;
        loadout.oversamples_exports_only = exports_only;
        *loadout = Loadout::from_json(&loadout.to_json()).unwrap();
        bench.instance.store.send(Command::Restore(project.into()));
        for &pace in paces {
            bench.instance.store.settled();
            bench.engine.set_pace(pace);
            bench.engine.update();
        }
        if paces.ends_with(&[Pace::Rolling]) {
            bench.instance.store.settled();
        }
        bench.play(&note)
    };
    let plain = played(Oversampling::Off, false, &[Pace::Offline]);
    let fourfold = played(Oversampling::Fourfold, false, &[Pace::Offline]);
    assert!(error_ratio(&plain, &fourfold) > 0.01);
    assert!(played(Oversampling::Fourfold, true, &[Pace::Rolling, Pace::Offline]) == fourfold);
    assert!(played(Oversampling::Fourfold, true, &[Pace::Offline, Pace::Rolling]) == plain);
}
