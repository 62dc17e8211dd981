//! What a screen reader finds in the editor.

use brasa_dsp::settings::Control;
use brasa_formats::chain::Dial;
use egui::accesskit::{Action, ActionData, ActionRequest, Live, Role};
use egui_kittest::kittest::by;

use super::*;

impl EditorBench {
    /// Each control on the page that lacks a role, a name, or a value where it should have one.
    fn unspoken_controls(&self) -> Vec<String> {
        let fault = |node: egui_kittest::Node| {
            let control = node.accesskit_node();
            let can = |action| control.data().supports_action(action);
            let is_empty = |text: Option<String>| text.is_none_or(|text| text.trim().is_empty());
            let lacks = match control.role() {
                _ if !can(Action::Focus) => None,
                Role::Unknown | Role::GenericContainer => Some("a role"),
                _ if is_empty(control.label()) => Some("a name"),
                Role::Slider | Role::ComboBox | Role::SpinButton if is_empty(control.value()) => {
                    Some("a value")
                }
                _ => None,
            };
            lacks.map(|lack| format!("{:?} at {:?} lacks {lack}", control.label(), node.rect()))
        };
        self.ui.query_all(by()).filter_map(fault).collect()
    }

    /// Asks something of a control, as a screen reader would.
    fn ask(&mut self, label: &str, action: Action, data: Option<ActionData>) {
        let (target_node, target_tree) = self.ui.get_by_label(label).accesskit_node().locate();
        let request = ActionRequest { action, target_node, target_tree, data };
        self.ui.event(egui::Event::AccessKitActionRequest(request));
        self.ui.run_steps(2);
    }
}

#[test]
fn every_control_has_a_role_a_name_and_a_value() {
    let mut bench = EditorBench::new();
    let mut faults = Vec::new();
    let blocks = ["Input", "Gate", "Amp", "Cabinet", "Output"].map(|name| format!("{name} block"));
    let pages = ["Preset slot", "Practice", "Capture", "MIDI", "Tuner", "Rig"].map(String::from);
    for label in blocks.iter().chain(&pages) {
        bench.click(label);
        faults.extend(bench.unspoken_controls().iter().map(|fault| format!("{label}: {fault}")));
    }
    for kind in brasa_effects::KINDS {
        bench.click_all(&["Add a block after the cabinet", &format!("Add {}", kind.name)]);
        faults.extend(
            bench.unspoken_controls().iter().map(|fault| format!("{}: {fault}", kind.name)),
        );
        bench.click("Undo");
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn what_changes_is_announced_on_any_page_and_nothing_else_is() {
    let announced = |bench: &EditorBench| -> Vec<String> {
        let nodes = bench.ui.query_all(by()).map(|node| node.accesskit_node());
        nodes.filter(|node| node.live() != Live::Off).filter_map(|node| node.value()).collect()
    };
    let mut bench = EditorBench::new();
    bench.click_all(&["Cabinet block", "Amp block"]);
    assert_eq!(announced(&bench), [""; 0]);
    bench.click_all(&["Cabinet block", "2x12"]);
    assert_eq!(announced(&bench), ["Cabinet A: 2x12"]);
    bench.click("Stage");
    bench.engine.midi(crate::store::Midi::program(0, 2));
    bench.wait(|bench| announced(bench) == ["Preset: Warm jazz"]);
}

#[test]
fn a_knob_tells_its_unit_and_turns_by_a_step() {
    let mut bench = EditorBench::new();
    bench.click("Gate block");
    let knob = bench.ui.get_by_label("Gate threshold").accesskit_node();
    assert_eq!(knob.value().unwrap(), "-66.0 dB");
    bench.ask("Gate threshold", Action::Increment, None);
    assert!((bench.playing().settings[Control::GateThreshold] + 64.25).abs() < 0.01);
}

#[test]
fn an_amps_knob_is_read_and_set_by_the_number_on_its_dial() {
    let mut bench = EditorBench::new();
    bench.click("Amp block");
    for (asked, number, printed) in [(7.5, 7.5, "7.5"), (11.0, 10.0, "10.0"), (-1.0, 0.0, "0.0")] {
        bench.ask("Amp gain", Action::SetValue, Some(ActionData::NumericValue(asked)));
        let knob = bench.ui.get_by_label("Amp gain").accesskit_node();
        assert_eq!(knob.value().unwrap(), printed);
        assert_eq!(knob.numeric_value(), Some(number));
    }
}

#[test]
fn a_controls_name_ends_with_what_is_printed_under_it() {
    let loadout = brasa_formats::loadout::Loadout::standard();
    for dial in Control::ALL.iter().filter_map(|&control| Dial::of(control, &loadout)) {
        let name = dial.full_name(&loadout).to_lowercase();
        assert!(name.ends_with(&dial.label().to_lowercase()), "{name}: {}", dial.label());
    }
}
