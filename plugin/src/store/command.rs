//! Everything that can be asked of the store.

use std::collections::BTreeMap;
use std::path::PathBuf;

use brasa_dsp::model::Position;
use brasa_dsp::settings::{Control, REVERB_RESPONSE, Settings};
use brasa_formats::Result;
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::Preset;
use brasa_formats::setlists::Setlist;

use super::midi::{Binding, Moment, Received, Target};
use super::project::Project;

/// What a load replaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Preset,
    Body,
    Model(Position),
    Cabinet(usize),
    Reverb,
    Preparation,
    NamOptions,
}

impl Place {
    /// The stage to switch on, if `loadout` has something here.
    pub fn stage_in(self, loadout: &Loadout) -> Option<Control> {
        match self {
            Self::Body => loadout.body.as_ref().map(|_| Control::Body),
            Self::Model(slot) => loadout.model(slot).map(|_| slot.switch()),
            Self::Cabinet(slot) => loadout.cabinets[slot].as_ref().map(|_| Control::Cabinet),
            Self::Reverb => loadout.reverb.as_ref().map(|_| Control::Reverb),
            Self::Preset | Self::Preparation | Self::NamOptions => None,
        }
    }

    /// Makes what has just been loaded here heard. `old` is the loadout before that.
    pub fn set_up(self, [old, loadout]: [&Loadout; 2], settings: &mut Settings) {
        if let Some(stage) = self.stage_in(loadout) {
            settings.set(stage, 1.0);
        }
        match self {
            Self::Model(slot) => {
                let Some(file) = loadout.model(slot) else { return };
                slot.set_usual_knobs(settings, &file.loaded.model);
                // Input and Level were set to suit the old model. A light copy of it has its name.
                if old.model(slot).is_none_or(|old| old.credits.name != file.credits.name) {
                    settings.set(slot.drive(), 0.0);
                    settings.set(slot.level(), 0.0);
                }
            }
            Self::Reverb if loadout.reverb.is_some() => {
                settings.set(Control::ReverbType, REVERB_RESPONSE)
            }
            _ => {}
        }
    }

    /// What `set_up` may move besides the stage's switch.
    pub fn controls(self) -> Vec<Control> {
        match self {
            Self::Model(slot) => [&slot.knobs()[..], &[slot.drive(), slot.level()]].concat(),
            Self::Reverb => vec![Control::ReverbType],
            _ => Vec::new(),
        }
    }
}

/// Which preset to go to: of the setlist, or if there is none, of all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    Number(usize),
    /// From the present one, wrapping at either end.
    Step(isize),
}

/// Changes one place of a loadout. It runs on the store's thread, so it may read files.
pub type Load = Box<dyn FnOnce(&mut Loadout) -> Result<()> + Send>;

/// A change that can be undone. If it fails, nothing changes.
pub enum Edit {
    Set(Control, f32),
    Load(Place, Load),
    /// A preset that is not one of the user's files.
    Recall(Box<dyn FnOnce() -> Result<Preset> + Send>),
    /// A preset file.
    Open(PathBuf),
    GoTo(Program),
}

/// What an edit changes. Edits of one subject can be one step to undo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Control(Control),
    Place(Place),
}

impl Edit {
    /// A load that cannot fail.
    pub fn change(place: Place, change: impl FnOnce(&mut Loadout) + Send + 'static) -> Self {
        let load = |loadout: &mut Loadout| {
            change(loadout);
            Ok(())
        };
        Self::Load(place, Box::new(load))
    }

    pub fn subject(&self) -> Subject {
        match self {
            Self::Set(control, _) => Subject::Control(*control),
            Self::Load(place, _) => Subject::Place(*place),
            Self::Recall(_) | Self::Open(_) | Self::GoTo(_) => Subject::Place(Place::Preset),
        }
    }
}

pub type SetlistChange = Box<dyn FnOnce(&mut BTreeMap<String, Setlist>) + Send>;

/// What was done, or why it could not be.
pub type Message = std::result::Result<String, String>;

pub enum Command {
    /// With `continues`, it joins the last step to undo, if that has the same subject.
    Edit {
        edit: Edit,
        continues: bool,
    },
    Undo,
    Redo,
    /// The first time, B starts as a copy of A.
    ChooseRig {
        b: bool,
    },
    /// Binds the next controller or note that comes, or with `None` stops waiting for one.
    Learn(Option<Target>),
    /// Changes a binding, or with `None` forgets it.
    Bind(Target, Option<Binding>),
    /// The channel of program changes. `None` is all of them.
    HearProgramsOn(Option<u8>),
    Midi(Received),
    Tap(Moment),
    /// Whether the tuner is shown.
    Tune(bool),
    /// By its name. With `None`, program numbers count through all presets.
    ChooseSetlist(Option<String>),
    EditSetlists(SetlistChange),
    /// Reads the preset folder and the setlists again.
    RefreshPrograms,
    /// A project that was saved. It is heard from the very next frame, and starts a new history.
    Restore(Box<Project>),
    /// Only the file that the rig came from is ever replaced, and only under its own name.
    SavePreset(String),
    /// Gives the preset that is loaded, and its file, this name. It keeps its program number.
    RenamePreset(String),
    Prefer(Box<dyn FnOnce(&mut Preferences) + Send>),
    Say(Message),
}

impl Command {
    pub fn changes_bindings(&self) -> bool {
        matches!(self, Self::Learn(_) | Self::Bind(..) | Self::Restore(_))
    }
}
