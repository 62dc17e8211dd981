//! A preset's scenes, and what it has footswitches and pedals do.

use std::collections::BTreeSet;

use brasa_dsp::settings::{Control, Settings};

pub const MOST_SCENES: usize = 8;
pub const SWITCHES: usize = 10;
pub const PEDALS: usize = 2;

/// Whether it switches a block, an amp, the tone controls, the cabinets or the cuts.
pub fn is_stage_switch(control: Control) -> bool {
    control.stage() == Some(control)
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub name: String,
    /// Only the controls that scenes remember count.
    pub settings: Settings,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SwitchJob {
    /// Turns each of these switches over, so one press can swap two blocks.
    Toggle(Vec<Control>),
    /// Counted from 0.
    Scene(usize),
}

/// One knob that an expression pedal turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    pub control: Control,
    /// The control's value with the heel down, and with the toe down.
    pub heel: f32,
    pub toe: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// At most `MOST_SCENES`. `Control::Scene` says which one is playing.
    pub scenes: Vec<Scene>,
    /// What scenes remember besides which stages are on.
    pub scene_knobs: BTreeSet<Control>,
    pub switches: [Option<SwitchJob>; SWITCHES],
    pub pedals: [Vec<Sweep>; PEDALS],
}

impl Performance {
    pub fn is_empty(&self) -> bool {
        self.scenes.is_empty()
            && self.switches.iter().all(Option::is_none)
            && self.pedals.iter().all(Vec::is_empty)
    }

    pub fn is_in_scenes(&self, control: Control) -> bool {
        !self.scenes.is_empty() && (is_stage_switch(control) || self.scene_knobs.contains(&control))
    }

    /// What choosing the scene sets. Nothing if there is no such scene. Safe on the audio thread.
    pub fn scene_values(&self, index: usize) -> impl Iterator<Item = (Control, f32)> {
        self.scenes.get(index).into_iter().flat_map(move |scene| {
            let remembered = Control::ALL.iter().filter(|&&control| self.is_in_scenes(control));
            let values = remembered.map(|&control| (control, scene.settings[control]));
            values.chain([(Control::Scene, index as f32)])
        })
    }

    /// Notes the value of `control` in the scene that is playing, if scenes remember it.
    pub fn remember(&mut self, control: Control, settings: &Settings) {
        if self.is_in_scenes(control)
            && let Some(scene) = self.scenes.get_mut(settings[Control::Scene] as usize)
        {
            scene.settings.set(control, settings[control]);
        }
    }

    pub fn set_in_every_scene(&mut self, control: Control, value: f32) {
        for scene in &mut self.scenes {
            scene.settings.set(control, value);
        }
    }

    /// From now on each scene has its own value of `control`. All start at the present one.
    pub fn add_scene_knob(&mut self, control: Control, settings: &Settings) {
        if self.scene_knobs.insert(control) {
            self.set_in_every_scene(control, settings[control]);
        }
    }

    /// Makes what is playing a new scene, and the chosen one. It gets the footswitch of its own
    /// number if that is free. Returns false if there is no room.
    pub fn add_scene(&mut self, settings: &mut Settings) -> bool {
        let index = self.scenes.len();
        if index == MOST_SCENES {
            return false;
        }
        settings.set(Control::Scene, index as f32);
        self.scenes.push(Scene { name: format!("Scene {}", index + 1), settings: *settings });
        self.switches[index].get_or_insert(SwitchJob::Scene(index));
        true
    }

    /// The later scenes move up, and their footswitches follow them. If it was playing, its neighbour
    /// takes over.
    pub fn remove_scene(&mut self, index: usize, settings: &mut Settings) {
        if index >= self.scenes.len() {
            return;
        }
        self.scenes.remove(index);
        for job in &mut self.switches {
            match job {
                Some(SwitchJob::Scene(scene)) if *scene == index => *job = None,
                Some(SwitchJob::Scene(scene)) if *scene > index => *scene -= 1,
                _ => {}
            }
        }
        if self.scenes.is_empty() {
            self.scene_knobs.clear();
        }
        let playing = settings[Control::Scene] as usize;
        let now_playing = if playing >= index { playing.saturating_sub(1) } else { playing };
        settings.set(Control::Scene, now_playing as f32);
        if playing == index {
            for (control, value) in self.scene_values(now_playing) {
                settings.set(control, value);
            }
        }
    }

    /// Whether a footswitch or a pedal of this preset moves it.
    pub fn is_assigned(&self, control: Control) -> bool {
        let toggles =
            |job: &SwitchJob| matches!(job, SwitchJob::Toggle(all) if all.contains(&control));
        self.switches.iter().flatten().any(toggles)
            || self.pedals.iter().flatten().any(|sweep| sweep.control == control)
    }

    /// Takes the controls for which `is_gone` holds out of the scenes' knobs and the assignments.
    pub fn forget(&mut self, is_gone: impl Fn(Control) -> bool) {
        self.scene_knobs.retain(|&control| !is_gone(control));
        for sweeps in &mut self.pedals {
            sweeps.retain(|sweep| !is_gone(sweep.control));
        }
        for job in &mut self.switches {
            if let Some(SwitchJob::Toggle(controls)) = job {
                controls.retain(|&control| !is_gone(control));
                if controls.is_empty() {
                    *job = None;
                }
            }
        }
    }
}
