//! Telling presses, double presses and holds of the looper's one footswitch apart.

const DOUBLE_PRESS_S: f64 = 0.4;
const HOLD_S: f64 = 1.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Press {
    First,
    Second,
}

pub struct Switch {
    rate: f64,
    /// The last one, and the frames since.
    last: Option<(Press, usize)>,
    is_held: bool,
    /// Some switches never say that they are let go, and would seem to be held for ever.
    tells_of_releases: bool,
}

impl Switch {
    pub fn new(rate: f64) -> Self {
        Self { rate, last: None, is_held: false, tells_of_releases: false }
    }

    pub fn press(&mut self) -> Press {
        let press = match self.last {
            Some((Press::First, frames)) if (frames as f64) < DOUBLE_PRESS_S * self.rate => {
                Press::Second
            }
            _ => Press::First,
        };
        (self.last, self.is_held) = (Some((press, 0)), self.tells_of_releases);
        press
    }

    pub fn release(&mut self) {
        (self.is_held, self.tells_of_releases) = (false, true);
    }

    /// Returns whether the last press has just become a hold.
    pub fn advance(&mut self, frames: usize) -> bool {
        let Some((_, since)) = &mut self.last else { return false };
        *since = since.saturating_add(frames);
        *since as f64 >= HOLD_S * self.rate && std::mem::take(&mut self.is_held)
    }
}
