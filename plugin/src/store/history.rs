//! Undo and redo for one rig.

use std::collections::VecDeque;

use brasa_dsp::settings::Control;
use brasa_formats::preset::PLAYERS_OWN;

use super::command::Subject;
use super::place::Place;
use super::project::Setup;

const MOST_STEPS: usize = 100;

/// The rig on the other side of an edit. Only what the edit's subject covers is taken from it, so
/// that undoing one knob does not move another that the host automates.
struct Step {
    subject: Subject,
    setup: Setup,
    /// The calibration is shared by both rigs, so it may have been set since, by way of the other.
    changes_calibration: bool,
    /// The controls that the edit itself moved.
    moved_controls: Vec<Control>,
}

impl Step {
    /// Makes the step, and becomes the step back.
    fn exchange(&mut self, playing: &mut Setup) {
        // What was turned in another scene is put back in that scene alone.
        let is_in_this_scene = |control: &Control| {
            !playing.loadout.performance.is_in_scenes(*control)
                || playing.settings[Control::Scene] == self.setup.settings[Control::Scene]
        };
        let controls: Vec<Control> = match self.subject {
            Subject::Control(control) => [control].into_iter().filter(is_in_this_scene).collect(),
            Subject::Pair(pair) => pair.into_iter().filter(is_in_this_scene).collect(),
            Subject::Arrangement => self.moved_controls.clone(),
            Subject::Place(Place::Preset) => {
                std::mem::swap(&mut playing.name, &mut self.setup.name);
                std::mem::swap(&mut playing.origin, &mut self.setup.origin);
                std::mem::swap(&mut playing.unknown_parameters, &mut self.setup.unknown_parameters);
                Control::ALL.iter().copied().filter(|own| !PLAYERS_OWN.contains(own)).collect()
            }
            Subject::Place(place) => {
                let stage =
                    place.stage_in(&playing.loadout).or(place.stage_in(&self.setup.loadout));
                stage.into_iter().chain(place.controls(&playing.loadout)).collect()
            }
        };
        for control in controls {
            let value = playing.settings[control];
            playing.settings.set(control, self.setup.settings[control]);
            self.setup.settings.set(control, value);
        }
        if !self.changes_calibration {
            self.setup.loadout.nam.interface_dbu = playing.loadout.nam.interface_dbu;
        }
        std::mem::swap(&mut playing.loadout, &mut self.setup.loadout);
        std::mem::swap(&mut playing.unreadable_gear, &mut self.setup.unreadable_gear);
    }
}

#[derive(Default)]
pub struct History {
    undo: VecDeque<Step>,
    redo: VecDeque<Step>,
    /// The subject of the newest step, while a further edit may still join it.
    open: Option<Subject>,
}

impl History {
    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// The next edit starts a step of its own.
    pub fn close_step(&mut self) {
        self.open = None;
    }

    /// For an edit that succeeded, and led from `before` to `after`.
    pub fn record(&mut self, subject: Subject, before: Setup, after: &Setup) {
        let changes_calibration =
            before.loadout.nam.interface_dbu != after.loadout.nam.interface_dbu;
        let has_moved = |&control: &Control| before.settings[control] != after.settings[control];
        let moved_controls: Vec<Control> = Control::ALL.iter().copied().filter(has_moved).collect();
        if self.open.replace(subject) != Some(subject) {
            if self.undo.len() == MOST_STEPS {
                self.undo.pop_front();
            }
            self.undo.push_back(Step {
                subject,
                setup: before,
                changes_calibration,
                moved_controls,
            });
        } else if let Some(joined) = self.undo.back_mut() {
            joined.changes_calibration |= changes_calibration;
            joined.moved_controls.retain(|control| !moved_controls.contains(control));
            joined.moved_controls.extend(moved_controls);
        }
        self.redo.clear();
    }

    pub fn step(&mut self, back: bool, playing: &mut Setup) {
        self.close_step();
        let (from, to) =
            if back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        if let Some(mut step) = from.pop_back() {
            step.exchange(playing);
            to.push_back(step);
        }
    }
}
