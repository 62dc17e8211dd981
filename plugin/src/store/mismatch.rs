//! Knowing that the rig is not the one that was asked for, so that no export is made with it.

use super::timeline::Ticket;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FailedProgram {
    pub ticket: Ticket,
    /// What plays in its place is a new instance's rig, and nothing of the user's.
    pub leaves_default_rig: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mismatch {
    /// The project's gear could not be read.
    pub lacks_gear: bool,
    /// The last change of preset by MIDI, if it failed.
    pub failed_program: Option<FailedProgram>,
}
