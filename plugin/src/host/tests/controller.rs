//! The calls that a VST3 host makes on its UI thread, and those that it gets there.

use keyboard_types::{Key, KeyState, Modifiers, NamedKey};
use vst3::Steinberg::Vst::IEditControllerTrait;
use vst3::Steinberg::{IPlugViewTrait, IPluginBaseTrait, kResultFalse, kResultOk};

use super::*;
use crate::editor::Keys;
use crate::host::parameters::id_of;
use crate::store::Gesture;

static HALF_A_SECOND: [f32; 24_000] = [0.0; 24_000];

impl Vst3Host {
    fn set_drive(&self, travel: f64) {
        // SAFETY: the component is alive.
        unsafe { self.component.setParamNormalized(id_of(Control::Drive), travel) };
    }

    fn shown_drive(&self) -> f64 {
        // SAFETY: the component is alive.
        unsafe { self.component.getParamNormalized(id_of(Control::Drive)) }
    }

    fn heard_drive(&self) -> f32 {
        self.hosted().instance.store.settings()[Control::Drive]
    }
}

/// As Steinberg's validator reads it back, and as JUCE saves.
#[test]
fn a_value_that_is_set_while_audio_runs_is_read_back_and_saved() {
    let mut host = active(Vst3Host::new());
    for travel in [0.25, 0.75, 0.25] {
        host.set_drive(travel);
        assert_eq!(host.shown_drive(), travel);
        let saved: serde_json::Value = serde_json::from_slice(&host.save()).unwrap();
        assert_eq!(saved["params"]["drive"]["f32"], travel);
        host.input.add(id_of(Control::Drive), &[(0, travel)]);
        host.play(&note());
    }
}

#[test]
fn a_value_that_no_block_brings_is_heard_soon_unless_something_newer_comes() {
    let mut host = active(Vst3Host::new());
    host.set_drive(0.25);
    host.play(&HALF_A_SECOND);
    assert_eq!(host.heard_drive(), 0.25);

    host.set_drive(0.125);
    host.hosted().instance.store.automate(Control::Drive, 0.875);
    assert_eq!(host.shown_drive(), 0.875);
    host.play(&HALF_A_SECOND);
    assert_eq!(host.heard_drive(), 0.875);
}

#[test]
fn a_value_that_is_announced_early_sounds_from_its_own_frame() {
    let bounce = |is_announced: bool| {
        let mut host = active(Vst3Host::new());
        if is_announced {
            host.set_drive(1.0);
        }
        let before = host.play(&note());
        host.input.add(id_of(Control::Drive), &[(500, 1.0)]);
        [before, host.play(&note())]
    };
    assert!(bounce(true) == bounce(false));
}

#[test]
fn a_value_that_is_repeated_late_does_not_undo_what_came_since() {
    let mut host = active(Vst3Host::new());
    host.input.add(id_of(Control::Drive), &[(0, 0.25)]);
    host.play(&note());
    host.hosted().instance.store.automate(Control::Drive, 0.875);
    host.set_drive(0.25);
    host.play(&HALF_A_SECOND);
    assert_eq!(host.heard_drive(), 0.875);
}

/// On X11 the editor's window has a thread of its own.
#[test]
fn the_windows_thread_never_calls_the_host_and_a_move_still_arrives() {
    for has_timer in [true, false] {
        let mut host = active(Vst3Host::new());
        let _view = host.view();
        if !has_timer {
            host.take_timers_away();
        }
        let plugin = host.component.plugin.clone();
        let window = move || {
            for gesture in [Gesture::Begin, Gesture::Move(0.25), Gesture::End] {
                plugin.hosted.instance.store.gesture(Control::Drive, gesture, false);
            }
            plugin.wake();
        };
        std::thread::spawn(window).join().unwrap();
        host.play(&note());
        if has_timer {
            assert_eq!(host.take_told(), ["begin", "move", "end"]);
        } else {
            assert_eq!(host.take_told(), [""; 0]);
            assert_eq!(host.output.take(), [(id_of(Control::Drive), 0.25)]);
        }
    }
}

#[test]
fn no_timer_outlasts_the_plugin() {
    let host = Vst3Host::new();
    assert_eq!(host.context.timer_count(), 1);
    // SAFETY: the component is alive.
    unsafe { host.component.terminate() };
    assert_eq!(host.context.timer_count(), 0);

    let never_terminated = Vst3Host::new();
    let context = never_terminated.context.clone();
    drop(never_terminated);
    assert_eq!(context.timer_count(), 0);
}

#[test]
fn the_editor_takes_the_keys_that_it_needs_of_those_that_the_host_offers() {
    // The numbers are those of the SDK's keycodes.h.
    const SHIFT: i16 = 1;
    let space = (0, 7, 0);
    let down = (0, 14, 0);
    let character = |text: &str| Some(Key::Character(text.into()));
    let host = Vst3Host::new();
    let view = host.view();
    let offered = &host.hosted().window.editor.offered_keys;
    for (wanted, (typed, code, held), heard) in [
        (Keys::None, down, None),
        (Keys::Arrows, space, None),
        (Keys::Arrows, down, Some(Key::Named(NamedKey::ArrowDown))),
        (Keys::All, space, character(" ")),
        (Keys::All, ('ã' as u16, 0, 0), character("ã")),
        (Keys::All, ('a' as u16, 0, SHIFT), character("A")),
        (Keys::All, (0, 27, 0), character("3")),
        (Keys::All, (0, 38, 0), character(".")),
        (Keys::All, (0, 145, 0), character("a")),
        (Keys::All, (13, 0, 0), Some(Key::Named(NamedKey::Enter))),
        (Keys::All, (8, 1, 0), Some(Key::Named(NamedKey::Backspace))),
        (Keys::All, (0xd800, i16::MAX, -1), None),
    ] {
        offered.set_wanted(wanted);
        // SAFETY: the view is alive.
        let answers =
            unsafe { [view.onKeyDown(typed, code, held), view.onKeyUp(typed, code, held)] };
        assert_eq!(answers, [if heard.is_some() { kResultOk } else { kResultFalse }; 2]);
        let events = offered.take();
        let press = events.iter().find(|event| event.state == KeyState::Down);
        assert_eq!(press.map(|event| event.key.clone()), heard);
        assert_eq!(events.len(), 2 * heard.iter().count());
        assert!(
            events.iter().all(|event| (event.modifiers == Modifiers::SHIFT) == (held == SHIFT))
        );
    }
}
