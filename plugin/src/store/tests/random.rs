//! Random commands, restores, MIDI and undo at random moments, against a simple model. They cover
//! knobs, loads, the chain and its slots, scenes, setlists, pedals and latching switches.

use brasa_dsp::Random;
use brasa_dsp::rig::{BlockId, Side as AmpSide};
use brasa_formats::chain::BlockPreset;
use brasa_formats::preset::PLAYERS_OWN;

use super::*;
use crate::travel::{travel_of, value_at};

/// The one knob that scenes remember here, besides the switches.
const SCENE_KNOB: Control = Control::Bass;
/// The setlist has this many songs, and song `n` is preset `3 n + 1`.
const SONGS: usize = 4;
/// A note that latches the cuts, and a controller that picks a scene.
const LATCHING_NOTE: u8 = 40;
const SCENE_CONTROLLER: u8 = 69;

fn is_in_scenes(control: Control) -> bool {
    control == SCENE_KNOB || control.stage() == Some(control)
}

/// Only what a scene remembers of `settings`.
fn as_scene(settings: &Settings) -> Settings {
    let remembered = Control::ALL.iter().copied().filter(|&control| is_in_scenes(control));
    remembered.fold(Settings::default(), |scene, control| scene.with(control, settings[control]))
}

/// A rig, by the names of what is in it.
#[derive(Clone, Debug, PartialEq)]
struct Named {
    preset: String,
    cabinet: Option<String>,
    amp: Option<String>,
    settings: Settings,
    /// Before the amps, and after the cabinets.
    blocks: [Vec<BlockId>; 2],
    scenes: Vec<Settings>,
}

impl From<Setup> for Named {
    fn from(Setup { name, settings, loadout, .. }: Setup) -> Self {
        let blocks = AmpSide::BOTH.map(|side| loadout.order.on(side).to_vec());
        let scenes =
            loadout.performance.scenes.iter().map(|scene| as_scene(&scene.settings)).collect();
        let [cabinet, _] = loadout.cabinets.map(|cabinet| Some(cabinet?.name));
        let [_, amp] = loadout.models.map(|model| Some(model?.credits.name));
        Self { preset: name, cabinet, amp, settings, blocks, scenes }
    }
}

impl Named {
    fn set_by_hand(&mut self, control: Control, value: f32) {
        self.settings.set(control, value);
        let scene = self.scenes.get_mut(self.settings[Control::Scene] as usize);
        if let Some(scene) = scene.filter(|_| is_in_scenes(control)) {
            scene.set(control, value);
        }
    }

    fn has(&self, block: BlockId) -> bool {
        self.blocks.iter().any(|side| side.contains(&block))
    }

    fn take_out(&mut self, block: BlockId) {
        self.blocks.iter_mut().for_each(|side| side.retain(|&other| other != block));
    }

    fn switch_everywhere(&mut self, block: BlockId, value: f32) {
        for settings in self.scenes.iter_mut().chain([&mut self.settings]) {
            settings.set(block.switch(), value);
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Changed {
    Knob(Control),
    Cabinet,
    /// The chain or the scenes, and with them these controls.
    Arrangement(Vec<Control>),
    Everything,
}

impl Changed {
    fn copy(&self, from: &Named, to: &mut Named) {
        let is_in_another_scene = |control| {
            !to.scenes.is_empty()
                && is_in_scenes(control)
                && from.settings[Control::Scene] != to.settings[Control::Scene]
        };
        let controls = match self {
            Self::Knob(control) if is_in_another_scene(*control) => Vec::new(),
            Self::Knob(control) => vec![*control],
            Self::Cabinet => vec![Control::Cabinet],
            Self::Arrangement(controls) => controls.clone(),
            Self::Everything => {
                Control::ALL.iter().copied().filter(|own| !PLAYERS_OWN.contains(own)).collect()
            }
        };
        let settings =
            controls.into_iter().fold(to.settings, |all, own| all.with(own, from.settings[own]));
        *to = Named { settings, ..from.clone() };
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
    has_setlist: bool,
}

impl Model {
    fn new(rig: Named) -> Self {
        let sides = vec![Side { rig, steps: Default::default() }];
        Self {
            sides,
            playing: 0,
            open: None,
            bindings: Vec::new(),
            learning: None,
            has_setlist: false,
        }
    }

    fn rig(&mut self) -> &mut Named {
        &mut self.sides[self.playing].rig
    }

    fn edit(&mut self, changed: Changed, continues: bool) -> &mut Named {
        let Side { rig, steps: [undo, redo] } = &mut self.sides[self.playing];
        if self.open.replace(changed.clone()).as_ref() != Some(&changed) || !continues {
            undo.push((changed, rig.clone()));
        }
        redo.clear();
        rig
    }

    fn arrange(&mut self, change: impl FnOnce(&mut Named)) {
        let mut after = self.rig().clone();
        change(&mut after);
        let before = self.rig().settings;
        let moved = Control::ALL.iter().copied().filter(|&own| before[own] != after.settings[own]);
        let changed = Changed::Arrangement(moved.collect());
        *self.edit(changed, false) = after;
    }

    fn scene(&mut self, index: usize) {
        let rig = self.rig();
        let Some(&scene) = rig.scenes.get(index) else { return };
        for &control in Control::ALL.iter().filter(|&&control| is_in_scenes(control)) {
            rig.settings.set(control, scene[control]);
        }
        if rig.settings[Control::Scene] != index as f32 {
            rig.settings.set(Control::Scene, index as f32);
            self.open = None;
        }
    }

    fn program(&mut self, number: usize) {
        let number = match self.has_setlist {
            true if number >= SONGS => return,
            true => 3 * number + 1,
            false => number,
        };
        // Later built-in presets have their numbers in another bank.
        if let Some(preset) = factory::preset(number).filter(|_| number < 14) {
            let rig = self.edit(Changed::Everything, true);
            Changed::Everything.copy(&Setup::from(preset).into(), rig);
        }
    }

    fn step(&mut self, direction: usize) {
        let Side { rig, steps } = &mut self.sides[self.playing];
        self.open = None;
        if let Some((changed, other)) = steps[direction].pop() {
            steps[1 - direction].push((changed.clone(), rig.clone()));
            changed.copy(&other, rig);
        }
    }

    fn choose(&mut self, side: usize) {
        if side != self.playing {
            let rig = self.rig().clone();
            self.sides.resize(2, Side { rig: rig.clone(), steps: Default::default() });
            (self.playing, self.open) = (side, None);
            for &control in PLAYERS_OWN {
                self.rig().settings.set(control, rig.settings[control]);
            }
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

/// With the latching switch and the scenes' controller bound.
fn project_with(playing: Setup) -> Project {
    let mut project = Project { playing, ..Project::default() };
    let bindings = [
        (Control::Cuts, Source::Note(LATCHING_NOTE)),
        (Control::Scene, Source::Controller(SCENE_CONTROLLER)),
    ];
    for (control, source) in bindings {
        project.bindings.set(control.into(), Some(Binding::plain(source)));
    }
    project
}

/// Changes the chain, the scenes or the setlist of both, or presses a footswitch.
fn act_on_stage(bench: &mut Bench, model: &mut Model, random: &mut Random) {
    let store = bench.instance.store.clone();
    let block = BlockId::ALL[random.below(10)];
    let side = AmpSide::BOTH[random.below(2)];
    let is_slot_in_use = matches!(block, BlockId::Slot(_)) && model.rig().has(block);
    let mut slots = BlockId::ALL.into_iter().filter(|own| matches!(own, BlockId::Slot(_)));
    let empty_slot = slots.find(|&slot| !model.rig().has(slot));
    match (random.below(14), empty_slot) {
        (0..2, Some(slot)) => {
            let mut boost = BlockPreset::usual(brasa_effects::kind_with_id("boost").unwrap(), None);
            boost.values = vec![-12.0];
            let add = move |loadout: &mut Loadout, settings: &mut Settings| {
                loadout.add_block(&boost, (side, None), settings).map(drop)
            };
            store.edit(Edit::Arrange(Box::new(add)));
            model.arrange(|rig| {
                rig.blocks[side as usize].push(slot);
                rig.settings.set(slot.control(0).unwrap(), 0.25);
                rig.switch_everywhere(slot, 1.0);
            });
        }
        (2..4, _) if is_slot_in_use => {
            store.edit(Edit::arrange(move |loadout, settings| {
                loadout.remove_block(block, settings)
            }));
            model.arrange(|rig| {
                rig.take_out(block);
                rig.settings.set(block.control(0).unwrap(), 0.0);
                rig.switch_everywhere(block, 0.0);
            });
        }
        (2..6, _) if model.rig().has(block) => {
            store.edit(Edit::arrange(move |loadout, _| loadout.order.insert(block, side, None)));
            model.arrange(|rig| {
                rig.take_out(block);
                rig.blocks[side as usize].push(block);
            });
        }
        (6..8, _) if model.rig().scenes.len() < 4 => {
            store.edit(Edit::of_performance(|performance, settings| {
                performance.add_scene(settings);
                performance.add_scene_knob(SCENE_KNOB, settings);
            }));
            model.arrange(|rig| {
                rig.settings.set(Control::Scene, rig.scenes.len() as f32);
                rig.scenes.push(as_scene(&rig.settings));
            });
        }
        (8..11, _) if model.learning.is_none() => {
            let scene = random.below(4);
            bench.engine.midi(Midi::controller(0, SCENE_CONTROLLER, scene as f32 / 127.0).unwrap());
            model.scene(scene);
        }
        (11..13, _) if model.learning.is_none() => {
            for is_held in [true, false] {
                bench.engine.midi(Midi::note(0, LATCHING_NOTE, is_held).unwrap());
            }
            let settings = &mut model.rig().settings;
            settings.set(Control::Cuts, 1.0 - settings[Control::Cuts]);
        }
        (13, _) => {
            model.has_setlist = !model.has_setlist;
            store.send(Command::ChooseSetlist(model.has_setlist.then(|| "Gig".into())));
        }
        _ => {}
    }
}

/// Does one random thing to both.
fn act(bench: &mut Bench, model: &mut Model, random: &mut Random) {
    let store = bench.instance.store.clone();
    let (control, continues) = (KNOBS[random.below(KNOBS.len())], random.below(2) == 0);
    let value = value_at(control, random.unit() as f32);
    let target = if random.below(4) == 0 { Target::PresetNumber } else { Target::Control(control) };
    match random.below(60) {
        40.. => act_on_stage(bench, model, random),
        0..5 => {
            store.gesture(control, Gesture::Move(value), continues);
            model.edit(Changed::Knob(control), continues).set_by_hand(control, value);
        }
        5..9 => {
            store.automate(control, value);
            model.rig().settings.set(control, value);
        }
        9..14 => {
            let name = "x".repeat(1 + random.below(9));
            store.send(Command::Edit { edit: load_cabinet(&name), continues });
            let rig = model.edit(Changed::Cabinet, continues);
            rig.cabinet = Some(name);
            rig.set_by_hand(Control::Cabinet, 1.0);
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
        39 => {
            let playing = Setup::from(factory::preset(random.below(14)).unwrap());
            *model = Model::new(playing.clone().into());
            store.send(Command::Restore(project_with(playing).into()));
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
        let songs: Vec<_> = (0..SONGS).map(|song| (song as u8, 3 * song + 1)).collect();
        bench.choose_setlist(&songs);
        store.send(Command::Restore(project_with(Project::default().playing).into()));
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
            let bound =
                project.bindings.iter().skip(2).map(|(target, binding)| (target, binding.source));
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
