//! Everything that can be asked of the store.

use std::path::PathBuf;
use std::sync::Arc;

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::Result;
use brasa_formats::chain::Performance;
use brasa_formats::loadout::Loadout;
use brasa_formats::preferences::Preferences;
use brasa_formats::preset::Preset;
use brasa_formats::setlists::SetlistBook;

use super::midi::{Binding, Moment, Received, Target};
use super::performing::Action;
use super::place::Place;
use super::project::Project;

/// Which preset to go to: of the setlist, or if there is none, of all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    Number(usize),
    /// By its number in the library, whether it is in the setlist or not.
    Preset(usize),
    /// From the present one, wrapping at either end.
    Step(isize),
}

/// Changes one place of a loadout. It runs on the store's thread, so it may read files.
pub type Load = Box<dyn FnOnce(&mut Loadout) -> Result<()> + Send>;

/// Changes the blocks, the scenes or the foot control, and any controls that go with that.
pub type Arrange = Box<dyn FnOnce(&mut Loadout, &mut Settings) -> Result<()> + Send>;

/// What the audio thread can send.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    Midi(Received),
    Action(Action),
    Exporting(bool),
}

impl From<Input> for Command {
    fn from(input: Input) -> Self {
        match input {
            Input::Midi(received) => Self::Midi(received),
            Input::Action(action) => Self::Perform(action),
            Input::Exporting(is_exporting) => Self::Exporting(is_exporting),
        }
    }
}

/// A change that can be undone. If it fails, nothing changes.
pub enum Edit {
    Set(Control, f32),
    /// Two controls that one drag moves, such as the frequency and the gain of a band.
    SetPair([(Control, f32); 2]),
    Load(Place, Load),
    Arrange(Arrange),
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
    Pair([Control; 2]),
    Place(Place),
    Arrangement,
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

    /// An arrangement that cannot fail.
    pub fn arrange(change: impl FnOnce(&mut Loadout, &mut Settings) + Send + 'static) -> Self {
        Self::Arrange(Box::new(|loadout, settings| {
            change(loadout, settings);
            Ok(())
        }))
    }

    /// A change of the scenes, or of what the footswitches and pedals do.
    pub fn of_performance(
        change: impl FnOnce(&mut Performance, &mut Settings) + Send + 'static,
    ) -> Self {
        Self::arrange(|loadout, settings| change(Arc::make_mut(&mut loadout.performance), settings))
    }

    pub fn subject(&self) -> Subject {
        match self {
            Self::Set(control, _) => Subject::Control(*control),
            Self::SetPair(moves) => Subject::Pair(moves.map(|(control, _)| control)),
            Self::Load(place, _) => Subject::Place(*place),
            Self::Arrange(_) => Subject::Arrangement,
            Self::Recall(_) | Self::Open(_) | Self::GoTo(_) => Subject::Place(Place::Preset),
        }
    }
}

pub type SetlistChange = Box<dyn FnOnce(&mut SetlistBook) + Send>;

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
    FollowClock(bool),
    /// While it is on, MIDI does nothing but fill `Snapshot::overheard`.
    Overhear(bool),
    /// Replaces the foot controller with these switches and pedals.
    Teach(Vec<(Target, Binding)>),
    /// Has a footswitch pick the preset of this number, or with `None` do what each preset says.
    PickPresetWith {
        footswitch: usize,
        preset: Option<usize>,
    },
    Midi(Received),
    Perform(Action),
    Tap(Moment),
    /// An offline bounce begins or ends.
    Exporting(bool),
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
        matches!(
            self,
            Self::Learn(_)
                | Self::Bind(..)
                | Self::Restore(_)
                | Self::Overhear(_)
                | Self::Teach(_)
                | Self::PickPresetWith { .. }
                | Self::HearProgramsOn(_)
        )
    }
}
