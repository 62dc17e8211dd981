//! Arranging the chain, and setting up scenes and a foot controller.

use brasa_dsp::rig::{BlockId, Side};
use brasa_dsp::settings::Control;
use egui::{Key, Modifiers};

use super::*;
use crate::store::Midi;

impl EditorBench {
    pub(super) fn add_block(&mut self, name: &str, side: Side) {
        let plus = match side {
            Side::Before => "Add a block before the amp",
            Side::After => "Add a block after the cabinet",
        };
        self.click_all(&[plus, &format!("Add {name}")]);
    }

    /// The names of the blocks in use, with "|" for the amps and cabinets.
    pub(super) fn chain(&self) -> String {
        let Setup { loadout, settings, .. } = self.playing();
        let names = |side| {
            let in_use =
                loadout.order.on(side).iter().filter(|&&block| loadout.is_in_use(block, &settings));
            in_use.map(|&block| loadout.name_of_block(block)).collect::<Vec<_>>().join(", ")
        };
        format!("{} | {}", names(Side::Before), names(Side::After))
    }

    pub(super) fn send_midi(&mut self, bytes: [u8; 3]) {
        self.engine.midi(Midi::parse(&bytes).unwrap());
        self.instance.store.settled();
        self.ui.run_steps(3);
    }
}

#[test]
fn two_captured_drives_are_stacked_dragged_and_removed_and_each_step_is_undone() {
    let mut bench = EditorBench::new();
    assert!(!bench.shows("Echo block") && !bench.shows("Pedal block"));
    for pedal in ["Silicon fuzz", "Germanium distortion"] {
        bench.add_block("Pedal", Side::Before);
        bench.click(pedal);
    }
    assert_eq!(bench.chain(), "Gate, Overdrive, Pedal, Pedal 2 | ");
    let second = bench.playing().loadout.model_in(BlockId::Slot(0)).unwrap().clone();
    assert_eq!(second.credits.name, "Germanium distortion");
    assert!(bench.shows(&format!("Pedal 2 {}", second.loaded.model.knobs()[0].name)));

    let [from, to] = ["Pedal 2 block", "Gate block"].map(|name| bench.ui.get_by_label(name).rect());
    bench.ui.hover_at(from.center());
    bench.ui.drag_at(from.center());
    for point in [from.left_center(), to.left_center()] {
        bench.ui.hover_at(point);
        bench.ui.run_steps(2);
    }
    bench.ui.drop_at(to.left_center());
    bench.wait(|bench| bench.chain() == "Pedal 2, Gate, Overdrive, Pedal | ");

    bench.click_all(&["Edit block", "Remove block"]);
    assert_eq!(bench.chain(), "Gate, Overdrive, Pedal | ");
    for wanted in ["Pedal 2, Gate, Overdrive, Pedal | ", "Gate, Overdrive, Pedal, Pedal 2 | "] {
        bench.click("Undo");
        assert_eq!(bench.chain(), wanted);
    }
    assert_eq!(bench.value(Control::Slot1Knob3), second.loaded.model.knobs()[0].usual_travel);
}

#[test]
fn keys_move_a_block_past_the_amp_and_remove_it() {
    let mut bench = EditorBench::new();
    bench.ui.get_by_label("Gate block").focus();
    for wanted in ["Overdrive, Gate | ", "Overdrive | Gate"] {
        bench.ui.run_steps(3);
        bench.ui.key_press_modifiers(Modifiers::SHIFT, Key::ArrowRight);
        bench.wait(|bench| bench.chain() == wanted);
    }
    bench.press(Key::Delete);
    bench.wait(|bench| bench.chain() == "Overdrive | ");
}

#[test]
fn a_block_is_kept_as_a_preset_and_copied_to_another_rig() {
    let mut bench = EditorBench::new();
    bench.add_block("Boost", Side::After);
    bench.type_into("Type Boost Gain", "6 dB");
    bench.press(Key::Enter);
    bench.type_into("Block preset's name", "Solo lift");
    bench.click("Keep");
    bench.wait(|bench| bench.shows("Saved the Boost preset"));
    bench.click("Copy");
    bench.wait(|bench| bench.shows("Copied the Boost"));

    bench.click_all(&["Next preset", "Add a block before the amp", "Paste the copied block"]);
    // It is the chosen block, so that "Remove block" cannot take another.
    bench.wait(|bench| bench.shows("Your Boost presets") && bench.shows("Boost block"));
    assert_eq!(bench.chain(), "Gate, Compressor, Boost | Echo, Reverb");
    assert_eq!(bench.value(Control::Slot1Knob1), 0.625);
    bench.add_block("Boost", Side::After);
    bench.click_all(&["Solo lift"]);
    assert_eq!(bench.value(Control::Slot2Knob1), 0.625);
}

#[test]
fn scenes_are_made_named_and_chosen_by_key_and_by_a_taught_footswitch() {
    let mut bench = EditorBench::new();
    bench.click_all(&["Add scene", "Overdrive on", "Tone block"]);
    bench.ui.get_by_label("Bass").click_secondary();
    bench.click("Change with the scene");
    bench.press(Key::Escape);
    bench.type_into("Type Bass", "5");
    bench.press(Key::Enter);
    bench.click("Rename or delete this scene");
    bench.type_into("Scene name", "Verse");
    bench.click("Rename scene");
    let heard =
        |bench: &EditorBench| [Control::Overdrive, Control::Bass].map(|own| bench.value(own));
    bench.press(Key::Num1);
    bench.wait(|bench| heard(bench) == [1.0, 0.0]);

    bench.click_all(&["MIDI", "Teach my controller"]);
    for bytes in [[0xb0, 80, 127], [0xb0, 80, 0], [0xb0, 81, 127], [0xb0, 81, 0]] {
        bench.send_midi(bytes);
    }
    assert!(bench.shows("Footswitch 2: CC 81, momentary") && bench.shows("Tap footswitch 3"));
    bench.click_all(&["No more switches", "Finish"]);
    assert!(bench.shows("Footswitch 2: Verse"));
    bench.send_midi([0xb0, 81, 127]);
    assert_eq!(heard(&bench), [0.0, 5.0]);

    bench.click_all(&["Stage", "Scene 1"]);
    assert_eq!(heard(&bench), [1.0, 0.0]);
}

#[test]
fn a_setlists_titles_follow_their_songs_through_a_copy_and_a_rename() {
    let mut bench = EditorBench::new();
    bench.click("MIDI");
    bench.type_into("New setlist's name", "Friday");
    bench.click_all(&["Create", "Add a preset", "Warm jazz", "Add a preset", "Tight metal"]);
    bench.click("Title of program 1");
    bench.type_into("Song title", "Encore");
    bench.press(Key::Enter);
    bench.click("Play 1 earlier");
    for (name, button) in [("Saturday", "Duplicate"), ("Sunday", "Rename")] {
        bench.type_into("New setlist's name", name);
        bench.click(button);
    }
    let snapshot = bench.instance.store.settled();
    assert!(snapshot.programs.library.setlists.keys().eq(["Friday", "Sunday"]));
    bench.click_all(&["Program 0: Tight metal", "Stage"]);
    assert!(bench.shows("Encore") && bench.shows("Sunday"));
}
