//! What goes wrong is in the host's log, with no editor open, and silences no more than it must.

use super::*;
use crate::audio::Pace;
use crate::host::buffers::{Buffers, Channels};
use crate::instance::Instance;
use crate::pool::Pool;
use crate::store::{Edit, Place, SETLIST_FIELD};

fn fail<T>() -> T {
    nice_assert_no_alloc::permit_alloc(|| panic!("on purpose"))
}

/// Plays before and after `panic`, and returns whether there is still sound.
fn sounds_after(panic: fn(&Hosted), mut host: Box<dyn Host>) -> bool {
    host.activate(Layout::Stereo, RATE);
    host.hosted().instance.store.automate(Control::Bass, 3.0);
    let saved = host.save();
    assert!(peak(&host.play(&note())) > 0.01);
    panic(host.hosted());
    host.hosted().instance.store.settled();
    assert!(host.hosted().take_complaint().unwrap().contains("on purpose"));
    assert!(host.save() == saved);
    peak(&host.play(&note())) > 0.0
}

#[test]
fn after_a_panic_in_the_engine_or_the_store_it_is_silent_says_so_and_still_saves() {
    let in_engine = |hosted: &Hosted| {
        // SAFETY: there are no channels.
        let buffers = unsafe { Buffers::new(Channels::default(), Channels::default(), 64) };
        hosted.process(&buffers, Pace::Stopped, std::iter::from_fn(fail), |_| ());
    };
    let in_store = |hosted: &Hosted| {
        let edit = Edit::change(Place::Cabinet(0), |loadout| {
            loadout.cabinets[0].take().map_or((), |_| fail())
        });
        hosted.instance.store.send(Command::Edit { edit, continues: false });
    };
    for panic in [in_engine, in_store] {
        for host in hosts() {
            assert!(!sounds_after(panic, host));
        }
    }
}

#[test]
fn after_a_panic_anywhere_else_it_says_so_and_plays_on() {
    let in_call = |hosted: &Hosted| _ = hosted.guard(fail::<()>);
    let in_job = |hosted: &Hosted| drop(Pool::new(&hosted.instance.fault).start(fail::<()>));
    for panic in [in_call, in_job] {
        for host in hosts() {
            assert!(sounds_after(panic, host));
        }
    }
}

#[test]
fn a_job_that_fails_while_the_editor_is_closed_gets_into_the_claps_log() {
    let mut host = active(ClapHost::new());
    host.answer_requests();
    drop(Pool::new(&host.hosted().instance.fault).start(fail::<()>));
    host.play(&note());
    host.answer_requests();
    let log = host.take_log();
    assert!(log.len() == 1 && log[0].contains("on purpose"), "{log:?}");
}

#[test]
fn a_setback_that_the_editor_shows_is_logged_once() {
    let mut host = active(ClapHost::new());
    host.hosted().guard(fail::<()>);
    let Instance { fault, store, .. } = &host.hosted().instance;
    store.send(Command::Say(Err(fault.take_for_user().unwrap())));
    store.settled();
    host.take_told();
    assert_eq!(host.take_log().len(), 1);
}

/// A way for a bounce to go wrong, and a word that its complaint must hold.
type Mishap = (fn(&mut dyn Host), &'static str);

const MISHAPS: [Mishap; 3] = [
    (|host| restore_with(host, "loadout", "{ damaged"), "gear"),
    (|host| restore_with(host, SETLIST_FIELD, "Elsewhere"), "Elsewhere"),
    (|host| host.send_program(0, 0, 99), "Program 99"),
];

fn restore_with(host: &dyn Host, field: &str, text: &str) {
    let mut state = host.hosted().state();
    state.fields.insert(field.into(), text.into());
    host.hosted().set_state(&state);
}

#[test]
fn what_spoils_a_bounce_is_in_the_claps_log_once_even_if_the_host_lends_no_thread() {
    for (mishap, word) in MISHAPS {
        let mut host = active(ClapHost::new());
        host.go_offline();
        mishap(&mut host);
        host.play(&note());
        host.deactivate();
        let log = host.take_log();
        assert!(log.len() == 1 && log[0].contains(word), "{log:?}");
        host.take_told();
        assert_eq!(host.take_log(), [""; 0]);
    }
}

/// The VST3 writes to standard error, which this test reads from a copy of itself.
#[test]
fn what_spoils_a_bounce_is_on_the_vst3s_standard_error_once_before_the_bounce_ends() {
    const IS_COPY: &str = "BRASA_TEST_IS_COPY";
    if std::env::var_os(IS_COPY).is_some() {
        for (mishap, _) in MISHAPS {
            let mut host = active(Vst3Host::new());
            host.go_offline();
            mishap(&mut host);
            host.play(&note());
            host.play(&note());
            eprintln!("the bounce ends");
        }
        return;
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut copy = std::process::Command::new(std::env::current_exe().unwrap());
    let output = copy.args([&name, "--exact", "--nocapture"]).env(IS_COPY, "1").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    let mut bounces = printed.split("the bounce ends");
    for (_, word) in MISHAPS {
        let bounce = bounces.next().unwrap();
        assert!(bounce.matches("Brasa: ").count() == 1 && bounce.contains(word), "{printed}");
    }
}
