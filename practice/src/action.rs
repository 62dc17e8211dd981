//! What a button or a footswitch can ask for.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Records, plays or overdubs: whichever comes next.
    StepLoop,
    StopLoop,
    /// Takes the last overdub away, or brings it back.
    UndoLoop,
    ClearLoop,
    SaveLoop,
    /// The one switch that works the whole looper has gone down, or up.
    LoopSwitch {
        is_down: bool,
    },
    ToggleSong,
    /// To the first mark, or to the start.
    RewindSong,
    /// Sets the first mark, then the second, and then clears both.
    MarkSong,
    ToggleMetronome,
    ToggleRecording,
    KeepThat,
}

/// What a footswitch can be given to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Footswitch {
    Looper,
    StopLoop,
    UndoLoop,
    ClearLoop,
    Song,
    RewindSong,
    MarkSong,
    Metronome,
    Record,
    KeepThat,
}

impl Footswitch {
    pub fn action(self, is_down: bool) -> Option<Action> {
        Some(match self {
            Self::Looper => Action::LoopSwitch { is_down },
            _ if !is_down => return None,
            Self::StopLoop => Action::StopLoop,
            Self::UndoLoop => Action::UndoLoop,
            Self::ClearLoop => Action::ClearLoop,
            Self::Song => Action::ToggleSong,
            Self::RewindSong => Action::RewindSong,
            Self::MarkSong => Action::MarkSong,
            Self::Metronome => Action::ToggleMetronome,
            Self::Record => Action::ToggleRecording,
            Self::KeepThat => Action::KeepThat,
        })
    }
}
