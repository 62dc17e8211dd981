//! What a host sees of the slots, and its scene parameter.

use brasa_dsp::rig::{BlockId, Side};
use brasa_formats::preset::Preset;
use vst3::Steinberg::Vst::{IEditControllerTrait, IUnitInfoTrait, UnitInfo};

use super::*;
use crate::host::parameters::id_of;
use crate::store::Edit;

/// Slot 1 is a boost, and slot 2 an echo.
fn two_scenes() -> Preset {
    Preset::parse(include_str!("../../../../tests/samples/preset-3.brasa-preset")).unwrap()
}

pub fn recall(hosted: &Hosted, preset: Preset) {
    let edit = Edit::Recall(Box::new(|| Ok(preset)));
    hosted.instance.store.send(Command::Edit { edit, continues: false });
    hosted.instance.store.settled();
}

fn text(units: &[u16]) -> String {
    String::from_utf16_lossy(units).replace('\0', "")
}

impl Vst3Host {
    /// Its group, its name, and its value at full travel.
    fn describe(&self, control: Control) -> [String; 3] {
        let info = self.parameters().into_iter().find(|info| info.id == id_of(control)).unwrap();
        let mut value = [0; 128];
        // SAFETY: the component is alive, each pointer is to a local, and a unit is plain numbers.
        let unit = unsafe {
            let mut unit: UnitInfo = std::mem::zeroed();
            self.component.getUnitInfo(info.unitId, &mut unit);
            self.component.getParamStringByValue(info.id, 1.0, &mut value);
            unit
        };
        assert_eq!(unit.id, info.unitId);
        [text(&unit.name), text(&info.title), text(&value) + &text(&info.units)]
    }
}

#[test]
fn a_slots_knobs_have_their_blocks_names_and_units_and_a_move_changes_none() {
    let (mut vst3, mut clap) = (active(Vst3Host::new()), active(ClapHost::new()));
    let knobs = [Control::Slot1Knob1, Control::Slot3Knob1, Control::EchoTime];
    let mut moved = two_scenes();
    moved.loadout.order.insert(BlockId::Slot(0), Side::After, None);
    for (preset, has_new_names) in [(two_scenes(), true), (moved, false)] {
        recall(vst3.hosted(), preset.clone());
        recall(clap.hosted(), preset);
        assert_eq!(vst3.take_told().contains(&"names"), has_new_names);
        assert_eq!(clap.take_told().contains(&"names"), has_new_names);
        for described in
            [knobs.map(|knob| vst3.describe(knob)), knobs.map(|knob| clap.describe(knob))]
        {
            assert_eq!(described[0], ["Slot 1", "Boost Gain (slot 1)", "24.0 dB"]);
            assert_eq!(described[1], ["Slot 3", "Slot 3 knob 1", "1.00"]);
            assert_eq!(described[2][..2], ["Echo", "Echo time"]);
        }
    }
    assert_eq!(vst3.hosted().label(Control::Slot1Knob1).parse("12 dB"), Some(0.75));
}

#[test]
fn an_amps_knob_has_the_name_and_the_scale_of_its_panel() {
    let described = active(Vst3Host::new()).describe(Control::AmpKnob1);
    assert_eq!(described, ["Amp", "Amp gain (knob 1)", "10.0"]);
}

#[test]
fn in_a_bounce_the_scene_parameter_lands_on_its_own_frame() {
    let input = sine(150.0, 0.01, 4000, RATE);
    let bounce = |points: &[(i32, f64)]| {
        let mut host = active(Vst3Host::new());
        recall(host.hosted(), two_scenes());
        host.go_offline();
        host.input.add(id_of(Control::Scene), points);
        host.play(&input)
    };
    let (steady, changed) = (bounce(&[(1234, 0.0)]), bounce(&[(1234, 1.0 / 7.0)]));
    let first = steady.iter().zip(&changed).position(|(a, b)| (a - b).abs() > 1e-7);
    assert!(first.is_some_and(|frame| (1234..1240).contains(&frame)), "{first:?}");
    assert!(changed == bounce(&[(1234, 1.0 / 7.0)]));
}
