//! Blocks in any order, and changing that order while playing.

use std::sync::Arc;

use brasa_dsp::block::classic::{COMPRESSOR, ECHO, GATE, MODEL, OVERDRIVE, RESPONSE, REVERB};
use brasa_dsp::block::{Content, Kind};
use brasa_dsp::cabinet::{ImpulseResponse, Synthetic};
use brasa_dsp::measure::{error_ratio, peak, rms, sine};
use brasa_dsp::model::cascade::example;
use brasa_dsp::model::{Loaded, Model};
use brasa_dsp::rig::{BlockId, Gear, Layout, Order, Replacement, Rig, Side, SlotGear};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Random, spectrum};

use crate::rig::roughness;
use crate::{RATE, guitar, in_stereo, random_blocks, real_time};

#[derive(Clone)]
struct Board {
    gear: Gear,
    settings: Settings,
}

impl Board {
    fn empty() -> Self {
        let mut gear = Gear::default();
        gear.order = Order::EMPTY;
        Self { gear, settings: Settings::all_off() }
    }

    fn with_amp(mut self, seed: u64) -> Self {
        self.gear.models[1] = Some(model(seed));
        self.settings.set(Control::Amp, 1.0);
        self
    }

    /// In the first empty slot, last on its side, and with its defaults.
    fn with(mut self, side: Side, kind: &'static Kind, content: Content) -> Self {
        let slot = self.gear.slots.iter().position(Option::is_none).unwrap();
        let block = BlockId::Slot(slot as u8);
        self.gear.slots[slot] = Some(SlotGear { kind, content });
        self.gear.order.insert(block, side, None);
        for (place, parameter) in kind.parameters.iter().enumerate() {
            block.set_value(kind, place, parameter.default.into(), &mut self.settings);
        }
        self.settings.set(block.switch(), 1.0);
        self
    }

    fn rig(&self, layout: Layout) -> Rig {
        Rig::new(&self.gear, &self.settings, layout, RATE)
    }

    fn play(&self, input: &[f32]) -> Vec<f32> {
        self.rig(Layout::Mono).play(input, 0)
    }

    fn change_to(&self, next: &Self) -> Replacement {
        Replacement::between([&self.gear, &next.gear], &[], &next.settings, Layout::Mono, RATE)
    }
}

fn model(seed: u64) -> Arc<Loaded> {
    Arc::new(Loaded::new(Model::Cascade(example(3, 100, seed))))
}

#[test]
fn blocks_in_any_order_sound_as_they_do_one_after_another() {
    let cabinet = Content::Response(Synthetic::Open1x12.response().into());
    let mut blocks = [
        (&OVERDRIVE, Content::Nothing),
        (&MODEL, Content::Model(model(1))),
        (&ECHO, Content::Nothing),
        (&OVERDRIVE, Content::Nothing),
        (&RESPONSE, cabinet),
        (&REVERB, Content::Nothing),
        (&COMPRESSOR, Content::Nothing),
    ];
    let amp = Board::empty().with_amp(2);
    for before_amp in 0..=blocks.len() {
        blocks.rotate_left(3);
        let (mut whole, mut wanted) = (amp.clone(), guitar(24_000));
        for (side, blocks) in
            Side::BOTH.into_iter().zip([&blocks[..before_amp], &blocks[before_amp..]])
        {
            if side == Side::After {
                wanted = amp.play(&wanted);
            }
            for (kind, content) in blocks {
                whole = whole.with(side, kind, content.clone());
                wanted = Board::empty().with(side, kind, content.clone()).play(&wanted);
            }
        }
        assert!(peak(&wanted) < 4.0 && error_ratio(&wanted, &whole.play(&guitar(24_000))) < 1e-10);
    }
}

#[test]
fn a_slot_sounds_as_the_fixed_block_of_its_kind() {
    for block in
        [BlockId::Gate, BlockId::Compressor, BlockId::Overdrive, BlockId::Echo, BlockId::Reverb]
    {
        let side = Order::default().side_of(block).unwrap();
        let slot = Board::empty().with(side, block.fixed_kind().unwrap(), Content::Nothing);
        // A newly added gate or compressor is of the modern type.
        let modern =
            Settings::all_off().with(Control::GateType, 1.0).with(Control::CompressorType, 1.0);
        let fixed = Board { gear: Gear::default(), settings: modern.with(block.switch(), 1.0) };
        let [wanted, got] = [fixed, slot]
            .map(|board| in_stereo(&mut board.rig(Layout::MonoToStereo), &guitar(30_000)));
        assert!(error_ratio(&wanted.concat(), &got.concat()) < 1e-9, "{block:?}");
    }
}

#[test]
fn a_response_is_the_convolution_mixed_with_the_input() {
    let (taps, input) = (Random::new(1).noise(500), guitar(5000));
    let response = Content::Response(ImpulseResponse::mono(taps.clone(), RATE).into());
    let mut board = Board::empty().with(Side::After, &RESPONSE, response);
    board.gear.raw = true;
    BlockId::Slot(0).set_value(&RESPONSE, 0, 0.25, &mut board.settings);
    BlockId::Slot(0).set_value(&RESPONSE, 1, -20.0, &mut board.settings);
    let mixed = spectrum::convolve(&input, &taps).into_iter().zip(&input);
    let wanted: Vec<f32> = mixed.map(|(wet, dry)| 0.1 * (0.25 * wet + 0.75 * dry)).collect();
    assert!(error_ratio(&wanted, &board.play(&input)) < 1e-10);
}

#[test]
fn a_gate_after_a_drive_listens_to_the_guitar() {
    let hum = sine(100.0, 3e-4, 9600, RATE);
    let mut board = Board::empty().with(Side::Before, &OVERDRIVE, Content::Nothing).with_amp(1);
    board.settings.set(Control::AmpDrive, 24.0);
    assert!(peak(&board.play(&hum)) > 1e-3, "the hum would not open a gate that heard it");
    let gated = board.with(Side::After, &GATE, Content::Nothing);
    assert_eq!(peak(&gated.play(&hum)), 0.0);
    assert!(peak(&gated.play(&guitar(9600))) > 0.01);
}

#[test]
fn before_the_amp_a_block_keeps_the_guitars_channels_and_after_it_is_stereo() {
    let input = guitar(30_000);
    let [before, after] =
        Side::BOTH.map(|side| Board::empty().with(side, &REVERB, Content::Nothing));
    for layout in [Layout::MonoToStereo, Layout::Stereo] {
        let [left, right] = in_stereo(&mut before.rig(layout), &input);
        assert!(left == right && left == before.play(&input));
        let [left, right] = in_stereo(&mut after.rig(layout), &input);
        assert!(error_ratio(&left, &right) > 0.01);
    }

    let (mut left, mut right) = (input.clone(), input.iter().rev().copied().collect::<Vec<_>>());
    let wanted = before.play(&right);
    let mut rig = before.rig(Layout::Stereo);
    for block in random_blocks(left.len(), 1) {
        real_time(|| rig.process(&mut left[block.clone()], &mut right[block]));
    }
    assert!(error_ratio(&wanted, &right) < 1e-9);
}

#[test]
fn any_change_of_the_chain_is_smooth_and_ends_as_a_rig_built_so() {
    let mut random = Random::new(1);
    let note = sine(110.0, 0.003, 48_000, RATE);
    let wire = Content::Response(ImpulseResponse::mono(vec![1.0, 0.5], RATE).into());
    let mut board = Board::empty().with_amp(1);
    for round in 0..40 {
        let mut next = board.clone();
        let mut change = Replacement::default();
        // Two edits may reach the audio thread as one.
        for _ in 0..=random.below(2) {
            let before = next.clone();
            let (slot, side) = (random.below(5), Side::BOTH[random.below(2)]);
            let block = BlockId::Slot(slot as u8);
            if next.gear.slots[slot].is_none() {
                next = next.with(
                    side,
                    [&OVERDRIVE, &COMPRESSOR, &RESPONSE][random.below(3)],
                    wire.clone(),
                );
            } else if random.below(3) == 0 {
                next.gear.slots[slot] = None;
                next.gear.order.remove(block);
            } else {
                next.gear.order.insert(block, side, Some(BlockId::Slot(random.below(5) as u8)));
            }
            let mut earlier = std::mem::replace(&mut change, before.change_to(&next));
            real_time(|| change.absorb(&mut earlier));
        }
        let (mut rig, mut samples) = (board.rig(Layout::Mono), note.clone());
        let retired = real_time(|| {
            rig.process(&mut samples[..12_100], &mut []);
            rig.swap(&mut change, &next.settings);
            rig.process(&mut samples[12_100..], &mut []);
            rig.take_silent_sections()
        });
        drop(retired);
        let steady =
            roughness(&board.play(&note)[8000..]).max(roughness(&next.play(&note)[8000..]));
        assert!(roughness(&samples[8000..]) < 3e-3 + steady, "round {round}");
        assert!(
            error_ratio(&next.play(&note)[36_000..], &samples[36_000..]) < 1e-3,
            "round {round}"
        );
        board = next;
    }
}

#[test]
fn an_echo_that_is_removed_moved_or_switched_off_rings_on_through_what_followed_it() {
    let (silence, echo) = (vec![0.0; 48_000], BlockId::Slot(0));
    for side in Side::BOTH {
        let board = Board::empty().with_amp(1).with(side, &ECHO, Content::Nothing);
        let board = board.with(side, &OVERDRIVE, Content::Nothing);
        let (mut removed, mut moved, mut off) = (board.clone(), board.clone(), board.clone());
        removed.gear.order.remove(echo);
        moved.gear.order.insert(echo, side, None);
        off.settings.set(echo.switch(), 0.0);
        let tail_after = |next: &Board| {
            let (mut rig, mut change) = (board.rig(Layout::Mono), board.change_to(next));
            rig.play(&guitar(3000), 9000);
            real_time(|| rig.swap(&mut change, &next.settings));
            rig.play(&silence, 0)
        };
        let ringing = tail_after(&board);
        assert!(rms(&ringing) > 1e-3);
        for next in [removed, moved, off] {
            assert!(error_ratio(&ringing, &tail_after(&next)) < 1e-4, "{side:?}");
        }
    }
}

#[test]
fn a_tail_from_before_the_amp_goes_on_into_the_next_presets_amp_and_is_handed_back_when_it_ends() {
    let old = Board::empty().with_amp(1).with(Side::Before, &ECHO, Content::Nothing);
    let new = Board::empty().with_amp(2);
    let mut as_if_kept = old.clone();
    as_if_kept.gear.models = new.gear.models.clone();
    let [mut swapped, mut wanted] = [&old, &as_if_kept].map(|board| board.rig(Layout::Mono));
    for rig in [&mut swapped, &mut wanted] {
        rig.play(&guitar(3000), 9000);
    }
    let mut whole = Replacement::whole(&new.gear, Layout::Mono, RATE).starting_at(&new.settings);
    real_time(|| swapped.swap(&mut whole, &new.settings));
    assert!(error_ratio(&wanted.play(&[], 48_000), &swapped.play(&[], 48_000)) < 1e-4);

    while swapped.take_silent_sections().is_some() {}
    swapped.play(&[], 10 * 48_000);
    assert!(swapped.take_silent_sections().is_some());
}

#[test]
fn gains_that_glide_against_each_other_keep_their_sum() {
    let settings =
        |db: f32| Settings::all_off().with(Control::InputGain, db).with(Control::OutputGain, -db);
    let note = sine(110.0, 0.01, 9000, RATE);
    let mut rig = Rig::new(&Gear::default(), &settings(-18.0), Layout::Mono, RATE);
    rig.adjust(&settings(18.0));
    assert!(error_ratio(&note, &rig.play(&note, 0)) < 1e-5);
}
