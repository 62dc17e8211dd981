//! What every kind of block must do. A new effect is tried here as soon as it is in the list.

use std::collections::BTreeSet;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use brasa_dsp::block::{Content, Kind, MOST_PARAMETERS, Takes};
use brasa_dsp::body::Body;
use brasa_dsp::cabinet::Synthetic;
use brasa_dsp::measure::{error_ratio, peak, sine};
use brasa_dsp::model::{Harmonics, Loaded, Model};
use brasa_dsp::rig::{BlockId, Gear, Layout, Order, Rig, Side, SlotGear};
use brasa_dsp::settings::{Adjustable, Control, Range, Settings};
use brasa_dsp::{Random, ramp, strings};
use brasa_effects::KINDS;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: f64 = 48_000.0;
const SLOT: BlockId = BlockId::Slot(0);

/// A rig with one block, which fails the test if it allocates while it plays.
struct Trial {
    kind: &'static Kind,
    rig: Rig,
    settings: Settings,
}

impl Trial {
    fn new(kind: &'static Kind, side: Side, rate: f64) -> Self {
        let wire = Harmonics { rate: RATE, amplitude: 20.0, kernels: vec![vec![1.0]] };
        let content = match kind.takes {
            Takes::Nothing => Content::Nothing,
            Takes::Body => Content::Body(Body::published()[0].1.clone().into()),
            Takes::Model => Content::Model(Loaded::new(Model::Volterra(wire)).into()),
            Takes::Response => Content::Response(Synthetic::Open2x12.response().into()),
        };
        let mut gear = Gear::default();
        gear.order = Order::EMPTY;
        gear.order.insert(SLOT, side, None);
        gear.slots[0] = Some(SlotGear { kind, content });
        let mut settings = Settings::all_off().with(SLOT.switch(), 1.0);
        for (place, parameter) in kind.parameters.iter().enumerate() {
            SLOT.set_value(kind, place, parameter.default.into(), &mut settings);
        }
        Self { kind, rig: Rig::new(&gear, &settings, Layout::MonoToStereo, rate), settings }
    }

    /// Every kind, on both sides of the amp.
    fn all(rate: f64) -> impl Iterator<Item = Self> {
        KINDS.iter().flat_map(move |kind| Side::BOTH.map(|side| Self::new(kind, side, rate)))
    }

    fn set(&mut self, place: usize, value: f32) {
        SLOT.set_value(self.kind, place, value.into(), &mut self.settings);
    }

    /// Left and right, in blocks whose lengths `next_length` gives.
    fn play_in(&mut self, input: &[f32], mut next_length: impl FnMut() -> usize) -> [Vec<f32>; 2] {
        let (mut left, mut right) = (input.to_vec(), input.to_vec());
        reset_violation_count();
        assert_no_alloc(|| {
            self.rig.adjust(&self.settings);
            let mut start = 0;
            while start < input.len() {
                let end = input.len().min(start + next_length());
                self.rig.process(&mut left[start..end], &mut right[start..end]);
                start = end;
            }
        });
        assert_eq!(violation_count(), 0, "{} used the allocator", self.kind.id);
        assert_eq!(self.rig.faults().overflows, 0, "{} overflowed", self.kind.id);
        [left, right]
    }

    fn play(&mut self, input: &[f32]) -> [Vec<f32>; 2] {
        self.play_in(input, || 64)
    }

    fn reset(&mut self) {
        self.rig.adjust(&self.settings);
        self.rig.reset();
    }
}

fn guitar(rate: f64) -> Vec<f32> {
    strings::riff(rate)[..(0.6 * rate) as usize].to_vec()
}

/// The largest third difference. It is tiny for a low sine, and as large as any step.
fn roughness(samples: &[f32]) -> f32 {
    samples.windows(4).map(|x| (x[3] - x[0] + 3.0 * (x[1] - x[2])).abs()).fold(0.0, f32::max)
}

#[test]
fn each_description_is_whole() {
    let is_id = |id: &str| {
        !id.is_empty()
            && id.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    };
    assert_eq!(KINDS.iter().map(|kind| kind.id).collect::<BTreeSet<_>>().len(), KINDS.len());
    for kind in KINDS {
        assert!(is_id(kind.id) && !kind.name.is_empty() && kind.purpose.ends_with('.'), "{kind:?}");
        let ids: BTreeSet<_> = kind.parameters.iter().map(|parameter| parameter.id).collect();
        assert!(ids.len() == kind.parameters.len() && ids.len() <= MOST_PARAMETERS, "{}", kind.id);
        for parameter in kind.parameters {
            let (low, high) = parameter.range.bounds();
            let choices = if let Range::Choice(ids) = parameter.range { ids.len() } else { 0 };
            assert!(
                is_id(parameter.id) && (low..=high).contains(&parameter.default),
                "{parameter:?}"
            );
            assert_eq!(parameter.words.len(), choices, "{parameter:?}");
            assert_eq!(
                parameter.value_at(parameter.travel_of(high.into())) as f32,
                high,
                "{parameter:?}"
            );
        }
    }
}

#[test]
fn the_block_size_changes_nothing_and_a_reset_forgets_the_past() {
    let (input, mut random) = (guitar(RATE), Random::new(1));
    for mut trial in Trial::all(RATE) {
        let wanted = trial.play(&input).concat();
        assert!(peak(&wanted) > 0.01, "{}", trial.kind.id);
        trial.reset();
        let got = trial.play_in(&input, || 1 + random.below(300)).concat();
        assert!(error_ratio(&wanted, &got) < 1e-9, "{}", trial.kind.id);
    }
}

#[test]
fn silence_gives_silence_and_off_is_a_wire() {
    for mut trial in Trial::all(RATE) {
        assert!(peak(&trial.play(&[0.0; 9000]).concat()) < 1e-5, "{}", trial.kind.id);
        trial.settings.set(SLOT.switch(), 0.0);
        trial.reset();
        assert!(trial.play(&guitar(RATE))[1] == guitar(RATE), "{}", trial.kind.id);
    }
}

#[test]
fn no_setting_runs_away_at_any_rate() {
    let mut random = Random::new(1);
    for rate in [22_050.0, 44_100.0, 192_000.0] {
        for mut trial in Trial::all(rate) {
            for _ in 0..30 {
                for (place, parameter) in trial.kind.parameters.iter().enumerate() {
                    let (low, high) = parameter.range.bounds();
                    trial.set(place, [low, high, parameter.default][random.below(3)]);
                }
                let frames = 1 + random.below(2000);
                trial.play(&random.noise(frames));
            }
        }
    }
}

#[test]
fn no_knob_and_no_switch_clicks() {
    let mut note = sine(110.0, 0.003, 36_000, RATE);
    ramp::fade_in(&mut note, 2000);
    for &kind in KINDS {
        let switch = (SLOT.switch(), (0.0, 1.0));
        let knob = |(place, parameter): (usize, &brasa_dsp::block::Parameter)| {
            let (low, high) = parameter.range.bounds();
            (
                SLOT.control(place).unwrap(),
                (parameter.travel_of(low.into()), parameter.travel_of(high.into())),
            )
        };
        for (control, (low, high)) in kind.parameters.iter().enumerate().map(knob).chain([switch]) {
            for (from, to) in [(low, high), (high, low)] {
                // A lower threshold opens the gate, which must be as quick as a pick.
                if (kind.id, control, to) == ("gate", Control::Slot1Knob1, low) {
                    continue;
                }
                let mut trial = Trial::new(kind, Side::After, RATE);
                trial.settings.set(control, from);
                trial.reset();
                let before = trial.play(&note[..24_100]);
                trial.settings.set(control, to);
                for (before, after) in before.iter().zip(trial.play(&note[24_100..])) {
                    let heard = [&before[20_000..], &after].concat();
                    let click = roughness(&heard) / peak(&heard).max(0.003);
                    assert!(click < 6e-3, "{} {control:?} to {to}: {click}", kind.id);
                }
            }
        }
    }
}

#[test]
fn the_boost_multiplies_by_its_gain() {
    let mut trial = Trial::new(brasa_effects::kind_with_id("boost").unwrap(), Side::Before, RATE);
    trial.set(0, -20.0);
    trial.reset();
    let wanted: Vec<f32> = guitar(RATE).iter().map(|sample| 0.1 * sample).collect();
    assert!(error_ratio(&wanted, &trial.play(&guitar(RATE))[0]) < 1e-10);
}
