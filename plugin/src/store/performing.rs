//! What a scene, a footswitch or a pedal of the preset does to the controls.
//!
//! The store and the audio thread both work it out here, so that what is heard at once is what the
//! store comes to later. Nothing here allocates.

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::chain::{Performance, SwitchJob};

use super::midi::{Binding, Target};
use crate::travel::{travel_of, value_at};

/// Every number is counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Also puts back what has been switched by foot since that scene was chosen.
    Scene(usize),
    /// Does nothing if that scene is playing: a host sends its parameters again and again.
    SceneParameter(usize),
    /// Wraps at either end.
    StepScene(isize),
    Press {
        switch: usize,
    },
    Sweep {
        pedal: usize,
        travel: f32,
    },
}

impl Action {
    /// What it means that the source of `binding` has moved to `travel`, if `target` is of this sort.
    pub fn of(target: Target, binding: Binding, travel: f32) -> Option<Self> {
        let is_pressed = binding.is_pressed_by(travel);
        match target {
            Target::Control(Control::Scene) => Some(Self::Scene((127.0 * travel).round() as usize)),
            Target::PreviousScene if is_pressed => Some(Self::StepScene(-1)),
            Target::NextScene if is_pressed => Some(Self::StepScene(1)),
            Target::Footswitch(switch) if is_pressed => Some(Self::Press { switch: switch.into() }),
            Target::Pedal(pedal) => Some(Self::Sweep { pedal: pedal.into(), travel }),
            _ => None,
        }
    }

    /// Gives `set` each control that it changes, and the new value.
    pub fn perform(
        self,
        performance: &Performance,
        present: &Settings,
        mut set: impl FnMut(Control, f32),
    ) {
        let playing = present[Control::Scene] as usize;
        let scene = match self {
            Self::Scene(scene) => Some(scene),
            Self::SceneParameter(scene) => {
                // A host expects a parameter to keep its value, even if the preset lacks that scene.
                set(Control::Scene, scene as f32);
                (scene != playing).then_some(scene)
            }
            Self::StepScene(step) => (playing as isize + step)
                .checked_rem_euclid(performance.scenes.len() as isize)
                .map(|scene| scene as usize),
            Self::Press { switch } => match performance.switches.get(switch) {
                Some(Some(SwitchJob::Scene(scene))) => Some(*scene),
                Some(Some(SwitchJob::Toggle(controls))) => {
                    for &control in controls {
                        set(control, f32::from(!present.is_on(control)));
                    }
                    None
                }
                _ => None,
            },
            Self::Sweep { pedal, travel } => {
                for sweep in performance.pedals.get(pedal).into_iter().flatten() {
                    let [heel, toe] =
                        [sweep.heel, sweep.toe].map(|end| travel_of(sweep.control, end));
                    set(sweep.control, value_at(sweep.control, heel + travel * (toe - heel)));
                }
                None
            }
        };
        for (control, value) in scene.into_iter().flat_map(|scene| performance.scene_values(scene))
        {
            set(control, value);
        }
    }
}
