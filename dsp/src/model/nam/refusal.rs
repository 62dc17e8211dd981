//! Why a .nam file cannot be played.

/// Each text is a clause about the file, such as "a weight is not finite".
#[derive(Debug)]
#[non_exhaustive]
pub enum Refusal {
    Json(serde_json::Error),
    Damaged(String),
    WeightCount {
        needed: usize,
        found: usize,
    },
    /// The file may be sound, but it asks for something that no engine here does.
    Unsupported(String),
    TooLarge {
        what: &'static str,
        claimed: usize,
        limit: usize,
    },
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self::Json(error)
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Json(error) => error.fmt(out),
            Self::Damaged(clause) | Self::Unsupported(clause) => out.write_str(clause),
            Self::WeightCount { needed, found } => {
                write!(out, "its layers need {needed} weights, and it has {found}")
            }
            Self::TooLarge { what, claimed, limit } => {
                write!(out, "claims {claimed} {what}, and the limit is {limit}")
            }
        }
    }
}

impl std::error::Error for Refusal {}
