//! What describes a control.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    /// 0 is off and 1 is on.
    Switch,
    /// The value is an index. Names and their order are stored in users' projects.
    Choice(&'static [&'static str]),
    Linear(f32, f32),
    /// Equal travel is an equal ratio.
    Logarithmic(f32, f32),
}

impl Range {
    pub fn bounds(self) -> (f32, f32) {
        match self {
            Self::Switch => (0.0, 1.0),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32),
            Self::Linear(low, high) | Self::Logarithmic(low, high) => (low, high),
        }
    }
}

#[derive(Debug)]
pub struct Spec {
    /// Stored in projects and presets, and typed after `--set`. It never changes.
    pub id: &'static str,
    pub name: &'static str,
    pub range: Range,
    pub default: f32,
    pub unit: &'static str,
}
