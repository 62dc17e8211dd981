//! The three built-in cabinets that the first release had.

use super::ImpulseResponse;
use super::built_in::BUILT_IN;

/// Drawn from how such speakers behave, and not recorded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Synthetic {
    Open1x12,
    Open2x12,
    Closed4x12,
}

impl Synthetic {
    pub const ALL: [Self; 3] = [Self::Open1x12, Self::Open2x12, Self::Closed4x12];

    pub fn name(self) -> &'static str {
        BUILT_IN[self as usize].name
    }

    pub fn response(self) -> ImpulseResponse {
        BUILT_IN[self as usize].response()
    }
}
