//! Looking at a page never changes the rig.

use brasa_dsp::model::NamOptions;
use brasa_dsp::model::nam::examples::{a2, slimmable};
use brasa_dsp::settings::Range;
use brasa_formats::chain::Dial;

use super::*;
use crate::store::{Command, Edit, Place};
use crate::travel::value_at;

impl EditorBench {
    /// Turns every knob to where no slider has a step, as a host can, and then opens each of `views`.
    fn assert_views_turn_nothing(&mut self, views: &[&str]) {
        let loadout = self.playing().loadout;
        for dial in Dial::all(&loadout) {
            if matches!(dial.parameter.range, Range::Linear(..) | Range::Logarithmic(..)) {
                self.instance.store.automate(dial.control, value_at(dial.control, 0.337_7));
            }
        }
        let before = self.playing().settings;
        for view in views {
            self.click(view);
            assert!(self.playing().settings == before, "{view}");
        }
    }
}

#[test]
fn no_page_or_block_turns_a_knob_by_being_shown() {
    let mut bench = EditorBench::new();
    let blocks = ["Input block", "Gate block", "Amp block", "Cabinet block", "Output block"];
    bench.assert_views_turn_nothing(&blocks);
    bench.assert_views_turn_nothing(&["Practice", "Capture", "MIDI", "Tuner", "Rig"]);
    for kind in brasa_effects::KINDS {
        bench.click_all(&["Add a block after the cabinet", &format!("Add {}", kind.name)]);
        bench.assert_views_turn_nothing(&["Rig"]);
        bench.click("Undo");
    }
}

#[test]
fn showing_a_networks_options_neither_rounds_nor_limits_them() {
    let mut bench = EditorBench::new();
    let mut network: serde_json::Value = serde_json::from_str(&slimmable(&a2(3), &a2(8))).unwrap();
    network["metadata"] = serde_json::json!({ "input_level_dbu": 12 });
    let path = bench.folder.path().join("amp.nam");
    std::fs::write(&path, network.to_string()).unwrap();
    bench.click("Amp slot");
    bench.drop_files(&[path], "Amp slot");
    bench.wait(|bench| bench.shows("Quality") && bench.shows("Calibrate input"));

    // The command takes both. At a quality of 0.5, the smaller network would play.
    let options = NamOptions { quality: 0.54, interface_dbu: Some(35.0) };
    let edit = Edit::change(Place::NamOptions, move |loadout| loadout.nam = options);
    bench.instance.store.send(Command::Edit { edit, continues: false });
    bench.click("Amp block");
    assert!(bench.shows("Interface level"));
    assert_eq!(bench.playing().loadout.nam, options);
}
