//! How far a knob has changed the sound at each point of its travel, as a pot's taper says.

use serde::{Deserialize, Serialize};

/// Pairs of travel and effect, both rising from 0 to 1. The curve through them never turns back: it is
/// the monotone cubic of Fritsch and Carlson.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Taper(pub Vec<[f64; 2]>);

impl Taper {
    pub fn straight() -> Self {
        Self(vec![[0.0; 2], [1.0; 2]])
    }

    pub(super) fn is_valid(&self) -> bool {
        let rises = |pair: &[[f64; 2]]| (0..2).all(|side| pair[1][side] > pair[0][side] + 1e-9);
        matches!(self.0[..], [[0.0, 0.0], .., [1.0, 1.0]])
            && self.0.len() <= 256
            && self.0.windows(2).all(rises)
    }

    /// The width and the slope of the line from point `index` to the next.
    fn chord(&self, index: usize) -> (f64, f64) {
        let [from, to] = [self.0[index], self.0[index + 1]];
        (to[0] - from[0], (to[1] - from[1]) / (to[0] - from[0]))
    }

    fn slope(&self, index: usize) -> f64 {
        let last = self.0.len() - 1;
        let at_end = |(width, slope): (f64, f64), (next_width, next): (f64, f64)| {
            (slope + (slope - next) * width / (width + next_width)).max(0.0)
        };
        match index {
            _ if last == 1 => 1.0,
            0 => at_end(self.chord(0), self.chord(1)),
            _ if index == last => at_end(self.chord(last - 1), self.chord(last - 2)),
            _ => {
                let [(left_width, left), (right_width, right)] =
                    [index - 1, index].map(|at| self.chord(at));
                let [a, b] = [2.0 * right_width + left_width, right_width + 2.0 * left_width];
                (a + b) / (a / left + b / right)
            }
        }
    }

    pub fn at(&self, travel: f64) -> f64 {
        let index =
            self.0.partition_point(|point| point[0] <= travel).clamp(1, self.0.len() - 1) - 1;
        let ([start, effect], (width, chord)) = (self.0[index], self.chord(index));
        let share = (travel - start) / width;
        let bow =
            (self.slope(index) - chord) * (1.0 - share) - (self.slope(index + 1) - chord) * share;
        effect + width * share * (chord + (1.0 - share) * bow)
    }
}
