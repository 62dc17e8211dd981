//! Random commands, restores, MIDI and undo at random moments, against a simple model.

use brasa_dsp::Random;
use brasa_formats::preset::PLAYERS_OWN;

use super::*;
use crate::travel::{travel_of, value_at};

/// A rig, by the names of what is in it.
#[derive(Clone, Debug, PartialEq)]
struct Named {
    preset: String,
    cabinet: Option<String>,
    amp: Option<String>,
    settings: Settings,
}

impl From<Setup> for Named {
    fn from(Setup { name, settings, loadout, .. }: Setup) -> Self {
        let [cabinet, _] = loadout.cabinets.map(|cabinet| Some(cabinet?.name));
        let [_, amp] = loadout.models.map(|model| Some(model?.credits.name));
        Self { preset: name, cabinet, amp, settings }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Changed {
    Knob(Control),
    Cabinet,
    Everything,
}

impl Changed {
    fn copy(self, from: &Named, to: &mut Named) {
        match self {
            Self::Knob(control) => to.settings.set(control, from.settings[control]),
            Self::Cabinet => {
                to.cabinet.clone_from(&from.cabinet);
                Self::Knob(Control::Cabinet).copy(from, to);
            }
            Self::Everything => {
                let kept = std::mem::replace(to, from.clone());
                PLAYERS_OWN.iter().copied().for_each(|control| Self::Knob(control).copy(&kept, to));
            }
        }
    }
}

#[derive(Clone)]
struct Side {
    rig: Named,
    /// Undo, then redo.
    steps: [Vec<(Changed, Named)>; 2],
}

/// Everything happens at once, on one thread.
struct Model {
    /// A, then B once it exists.
    sides: Vec<Side>,
    playing: usize,
    /// What the last edit changed, if the next may join it.
    open: Option<Changed>,
    /// Each with its controller, and its travel with the toe down.
    bindings: Vec<(Target, u8, f32)>,
    learning: Option<Target>,
}

impl Model {
    fn new(rig: Named) -> Self {
        let sides = vec![Side { rig, steps: Default::default() }];
        Self { sides, playing: 0, open: None, bindings: Vec::new(), learning: None }
    }

    fn rig(&mut self) -> &mut Named {
        &mut self.sides[self.playing].rig
    }

    fn edit(&mut self, changed: Changed, continues: bool) -> &mut Named {
        let Side { rig, steps: [undo, redo] } = &mut self.sides[self.playing];
        if self.open.replace(changed) != Some(changed) || !continues {
            undo.push((changed, rig.clone()));
        }
        redo.clear();
        rig
    }

    fn program(&mut self, number: usize) {
        if let Some(preset) = factory::preset(number) {
            let rig = self.edit(Changed::Everything, true);
            Changed::Everything.copy(&Setup::from(preset).into(), rig);
        }
    }

    fn step(&mut self, direction: usize) {
        let Side { rig, steps } = &mut self.sides[self.playing];
        self.open = None;
        if let Some((changed, other)) = steps[direction].pop() {
            steps[1 - direction].push((changed, rig.clone()));
            changed.copy(&other, rig);
        }
    }

    fn choose(&mut self, side: usize) {
        if side != self.playing {
            let rig = self.rig().clone();
            self.sides.resize(2, Side { rig: rig.clone(), steps: Default::default() });
            (self.playing, self.open) = (side, None);
            PLAYERS_OWN
                .iter()
                .copied()
                .for_each(|control| Changed::Knob(control).copy(&rig, self.rig()));
        }
    }

    fn controller(&mut self, number: u8, travel: f32) {
        if let Some(target) = self.learning.take() {
            let is_alone = |other| [target, other].contains(&Target::PresetNumber);
            self.bindings
                .retain(|&(other, own, _)| other != target && (own != number || !is_alone(other)));
            let toe = match target {
                Target::Control(level @ (Control::OutputGain | Control::MasterVolume)) => {
                    let toe = travel_of(level, self.rig().settings[level]);
                    if toe > 0.0 { toe } else { travel_of(level, 0.0) }
                }
                _ => 1.0,
            };
            return self.bindings.push((target, number, toe));
        }
        for (target, _, toe) in self.bindings.clone().into_iter().filter(|bound| bound.1 == number)
        {
            match target {
                Target::Control(control) => {
                    self.rig().settings.set(control, value_at(control, travel * toe))
                }
                _ => self.program((127.0 * travel).round() as usize),
            }
        }
    }
}

const KNOBS: [Control; 7] = {
    use Control::*;
    [Bass, Drive, OutputGain, Cabinet, Input, MasterVolume, ReverbMix]
};

/// Does one random thing to both.
fn act(bench: &mut Bench, model: &mut Model, random: &mut Random) {
    let store = bench.instance.store.clone();
    let (control, continues) = (KNOBS[random.below(KNOBS.len())], random.below(2) == 0);
    let value = value_at(control, random.unit() as f32);
    let target = if random.below(4) == 0 { Target::PresetNumber } else { Target::Control(control) };
    match random.below(40) {
        0..5 => {
            store.gesture(control, Gesture::Move(value), continues);
            model.edit(Changed::Knob(control), continues).settings.set(control, value);
        }
        5..9 => {
            store.automate(control, value);
            model.rig().settings.set(control, value);
        }
        9..14 => {
            let name = "x".repeat(1 + random.below(9));
            store.send(Command::Edit { edit: load_cabinet(&name), continues });
            let rig = model.edit(Changed::Cabinet, continues);
            (rig.cabinet, rig.settings) = (Some(name), rig.settings.with(Control::Cabinet, 1.0));
        }
        14..17 => {
            store.send(Command::Edit { edit: failing_load(Place::Cabinet(0)), continues });
            model.open.take_if(|_| !continues);
        }
        17..20 => {
            let number = random.below(16);
            bench.engine.midi(Midi::program(0, number as u8));
            model.program(number);
        }
        20..25 => {
            let (number, travel) = (1 + random.below(3) as u8, random.below(16) as f32 / 127.0);
            let midi = Midi::controller(0, number, travel).unwrap();
            if continues {
                bench.engine.midi(midi)
            } else {
                store.send_midi(midi)
            }
            model.controller(number, travel);
        }
        25..27 => {
            store.send(Command::Learn(Some(target)));
            model.learning = Some(target);
        }
        27 => {
            store.send(Command::Bind(target, None));
            model.bindings.retain(|bound| bound.0 != target);
        }
        roll @ 28..36 => {
            store.send(if roll < 33 { Command::Undo } else { Command::Redo });
            model.step(usize::from(roll >= 33));
        }
        36..39 => {
            store.send(Command::ChooseRig { b: continues });
            model.choose(continues.into());
        }
        _ => {
            let playing = Setup::from(factory::preset(random.below(14)).unwrap());
            *model = Model::new(playing.clone().into());
            store.send(Command::Restore(Project { playing, ..Project::default() }.into()));
        }
    }
}

#[test]
fn the_store_and_the_sound_equal_a_simple_model() {
    let note = sine(150.0, 0.1, 1500, RATE);
    for seed in 0..12 {
        let (mut bench, mut random) = (Bench::new(), Random::new(seed));
        let (store, mut held) = (bench.instance.store.clone(), None);
        let mut model = Model::new(Project::default().playing.into());
        for round in 0..12 {
            for _ in 0..random.below(30) {
                act(&mut bench, &mut model, &mut random);
                match random.below(12) {
                    0 if held.is_none() => held = Some(store.hold()),
                    1 => held = None,
                    2 => std::thread::sleep(Duration::from_micros(random.below(3000) as u64)),
                    3..6 => drop(bench.play(&note[..random.below(note.len())])),
                    _ => {}
                }
            }
            held = None;
            let (Snapshot { project, can_undo, can_redo, learning, .. }, at) =
                (store.settled(), (seed, round));
            let rig_of = |side: usize| model.sides.get(side).map(|side| side.rig.clone());
            assert_eq!(Some(project.playing.clone().into()), rig_of(model.playing), "{at:?}");
            assert_eq!(project.other.map(Named::from), rig_of(1 - model.playing), "{at:?}");
            let has_steps =
                model.sides[model.playing].steps.each_ref().map(|steps| !steps.is_empty());
            assert_eq!(([can_undo, can_redo], learning), (has_steps, model.learning), "{at:?}");
            let bound = project.bindings.iter().map(|(target, binding)| (target, binding.source));
            let wanted = model
                .bindings
                .iter()
                .map(|&(target, number, _)| (target, midi::Source::Controller(number)));
            assert!(bound.eq(wanted), "{at:?}");

            bench.engine.reset();
            let Setup { loadout, settings, .. } = project.playing;
            let wanted = Rig::new(&loadout.gear(), &settings, Layout::Stereo, RATE).play(&note, 0);
            assert!(error_ratio(&wanted, &bench.play(&note)) < 1e-9, "{at:?}");
        }
        assert!(!bench.instance.fault.has_occurred());
    }
}
