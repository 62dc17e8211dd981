use std::sync::Arc;

use brasa_dsp::block::classic::{ECHO, MODEL, RESPONSE};
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::rig::{BlockId, Side};
use brasa_dsp::settings::Control;
use serde_json::{Value, json};

use super::*;
use crate::factory;
use crate::loadout::{Cabinet, Loadout};
use crate::preset::Preset;

const SAMPLE: &str = include_str!("../../../../tests/samples/preset-3.brasa-preset");

fn add(preset: &mut Preset, block: &BlockPreset, side: Side) -> BlockId {
    preset.loadout.add_block(block, (side, None), &mut preset.settings).unwrap()
}

#[test]
fn the_third_format_opens_whole_and_is_saved_as_it_was() {
    let preset = Preset::parse(SAMPLE).unwrap();
    let Loadout { order, performance, .. } = &preset.loadout;
    let [boost, echo] = [0, 1].map(BlockId::Slot);
    assert_eq!(order.on(Side::Before), [boost, BlockId::Overdrive]);
    assert_eq!(order.on(Side::After), [BlockId::Reverb, echo]);
    let values = echo.values(&ECHO, &preset.settings);
    assert!((values[0] - 250.0).abs() < 1e-3 && values[5] == 2.0, "{values:?}");

    let solo: Vec<_> = performance.scene_values(1).collect();
    assert_eq!(performance.scenes[1].name, "Solo");
    assert!(solo.contains(&(Control::Slot1, 1.0)) && solo.contains(&(Control::Slot1Knob1, 0.75)));
    assert_eq!(performance.switches[1], Some(SwitchJob::Scene(1)));
    assert_eq!(
        performance.switches[9],
        Some(SwitchJob::Toggle(vec![Control::Slot2, Control::Reverb]))
    );
    assert_eq!(
        performance.pedals[1],
        [Sweep { control: Control::Slot2Knob4, heel: 0.0, toe: 0.5 }]
    );

    let [stored, saved] =
        [SAMPLE, &preset.to_json()].map(|json| serde_json::from_str::<Value>(json).unwrap());
    assert_eq!(saved["version"], 3);
    assert_eq!(saved["gear"]["chain"]["pedals"], stored["gear"]["chain"]["pedals"]);
    assert_eq!(saved["controls"]["slot2.time"], 250.0);
    assert_eq!(Preset::parse(&preset.to_json()).unwrap().to_json(), preset.to_json());
}

#[test]
fn every_kind_returns_from_a_preset_and_from_a_blocks_own_at_any_setting() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), brasa_dsp::Random::new(1));
    let files = [
        BlockFile::Body(crate::body::BodyFile::published()[0].clone()),
        BlockFile::Model(factory::model(5).unwrap()),
        BlockFile::Response(Cabinet::new("two taps", ImpulseResponse::mono(vec![1.0, 0.5], 48e3))),
    ];
    for &kind in brasa_effects::KINDS {
        let file = files.iter().find(|file| file.is_taken_by(kind)).cloned();
        let mut preset = Preset { loadout: Loadout::default(), ..factory::preset(0).unwrap() };
        let [_, slot] = [(); 2]
            .map(|()| add(&mut preset, &BlockPreset::usual(kind, file.clone()), Side::After));
        for (place, parameter) in kind.parameters.iter().enumerate() {
            slot.set_value(
                kind,
                place,
                parameter.value_at(random.unit() as f32),
                &mut preset.settings,
            );
        }
        let opened = Preset::parse(&preset.to_json()).unwrap();
        assert_eq!(opened.settings, preset.settings, "{}", kind.id);
        assert_eq!(opened.loadout.to_json(), preset.loadout.to_json());

        let (path, block) = (
            folder.path().join("b"),
            BlockPreset::of(slot, &opened.loadout, &opened.settings).unwrap(),
        );
        block.save(&path).unwrap();
        let read = BlockPreset::load(&path).unwrap();
        assert!(
            read.values
                .iter()
                .zip(&block.values)
                .all(|(read, saved)| *read as f32 == *saved as f32)
        );
        assert_eq!(read.file.as_ref().map(BlockFile::name), file.as_ref().map(BlockFile::name));
    }
}

#[test]
fn a_newer_effect_or_knob_is_called_newer_and_a_broken_chain_damaged() {
    for (pointer, value, cause) in [
        (
            "/gear/chain/slots/slot1/kind",
            json!("theremin"),
            "newer Brasa, with the effect \"theremin\"",
        ),
        ("/gear/chain/slots/slot1/parameters", json!(5), "newer Brasa"),
        ("/gear/chain/pedals/2/0/knob", json!("slot2.wobble"), "newer Brasa"),
        ("/gear/chain/after/0", json!("slot1"), "damaged: its chain has slot1 twice"),
        ("/gear/chain/after/0", json!("slot7"), "damaged: its slot7 is not described"),
        ("/gear/chain/switches/2/scene", json!(7), "damaged: it has no scene 7"),
        ("/controls/slot2.time", json!(9000), "slot2.time takes 10 to 2000 ms"),
    ] {
        let mut document: Value = serde_json::from_str(SAMPLE).unwrap();
        *document.pointer_mut(pointer).unwrap() = value;
        let problem = Preset::parse(&document.to_string()).err().unwrap().to_string();
        assert!(problem.contains(cause), "{problem}");
    }
}

#[test]
fn a_new_block_takes_the_fixed_one_of_its_kind_first_and_a_ninth_slot_is_refused() {
    let mut preset = factory::preset(0).unwrap();
    let echo = BlockPreset::usual(&ECHO, None);
    let added = [(); 9].map(|()| add(&mut preset, &echo, Side::After));
    assert_eq!(added[..2], [BlockId::Echo, BlockId::Slot(0)]);
    assert_eq!(preset.loadout.name_of_block(BlockId::Slot(1)), "Echo 3");
    let refusal = preset.loadout.add_block(&echo, (Side::After, None), &mut preset.settings);
    assert!(refusal.unwrap_err().to_string().contains("eight slots"));

    let performance = Arc::make_mut(&mut preset.loadout.performance);
    performance.switches[0] = Some(SwitchJob::Toggle(vec![Control::Slot3]));
    preset.loadout.remove_block(BlockId::Slot(2), &mut preset.settings);
    assert_eq!(preset.loadout.performance.switches[0], None);
    assert_eq!(add(&mut preset, &BlockPreset::usual(&MODEL, None), Side::Before), BlockId::Pedal);
    assert_eq!(add(&mut preset, &BlockPreset::usual(&MODEL, None), Side::Before), BlockId::Slot(2));
}

#[test]
fn more_gear_than_would_open_again_is_refused() {
    let channels = vec![vec![0.0; crate::limits::RESPONSE_FRAMES]; 2];
    let longest =
        BlockFile::Response(Cabinet::new("hall", ImpulseResponse { rate: 192e3, channels }));
    let mut preset = factory::preset(0).unwrap();
    let fits = [(); 6].map(|()| {
        add(&mut preset, &BlockPreset::usual(&RESPONSE, Some(longest.clone())), Side::After);
        preset.loadout.check_size().is_ok()
    });
    assert_eq!(fits, [true, true, true, true, true, false]);
}
