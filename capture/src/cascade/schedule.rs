//! How much work each setting does. It is counted in steps and never in seconds of computing, so
//! that a seed always gives the same model.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Effort {
    Quick,
    #[default]
    Standard,
    Thorough,
}

/// Some rounds of descent. Each solves the output filter again.
#[derive(Clone, Copy)]
pub struct Phase {
    /// The stages run at this many times the take's rate.
    pub oversampling: usize,
    pub batch_s: f64,
    pub rounds: usize,
    pub iterations: usize,
    /// As for `Descent::step`. With any, each iteration has a new batch. With none, each round has.
    pub inertia: f64,
}

const fn phase(oversampling: usize, batch_s: f64, rounds: usize, iterations: usize) -> Phase {
    Phase { oversampling, batch_s, rounds, iterations, inertia: 0.0 }
}

impl Phase {
    const fn with_inertia(self, inertia: f64) -> Self {
        Self { inertia, ..self }
    }
}

pub struct Schedule {
    /// How many random starts there are of each depth. Depth 0 is a plain filter.
    pub starts: &'static [(usize, usize)],
    /// Every start runs the first heat, and the best few the second.
    pub heats: [Phase; 2],
    pub finalists: usize,
    /// How many new stages are forecast at each place, and how many of the best are then fitted.
    pub forecasts: usize,
    pub candidates: usize,
    pub trial: Phase,
    /// After each change of depth.
    pub settling: Phase,
    pub finish: &'static [Phase],
    /// For a model with knobs: before its tapers are known, and after. A batch is shared among the takes.
    pub joint: [&'static [Phase]; 2],
}

/// More than the training data ever holds.
const ALL_S: f64 = 100.0;

impl Effort {
    /// Not counting the output stage: with it, a depth of seven fills a vector of eight lanes.
    pub fn greatest_depth(self) -> usize {
        [5, 7, 11][self as usize]
    }

    pub fn filter_taps(self) -> usize {
        [2048, 2048, 4096][self as usize]
    }

    pub(super) fn schedule(self) -> Schedule {
        match self {
            Self::Quick => Schedule {
                starts: &[(0, 1), (2, 2), (5, 3)],
                heats: [phase(1, 2.0, 2, 6), phase(1, 3.0, 1, 8)],
                finalists: 3,
                forecasts: 3,
                candidates: 2,
                trial: phase(1, 3.0, 1, 4),
                settling: phase(1, 5.0, 1, 8),
                finish: const { &[phase(2, 10.0, 3, 7)] },
                joint: const { [&[phase(2, 16.0, 2, 5)], &[phase(2, 24.0, 2, 5)]] },
            },
            Self::Standard => Schedule {
                starts: &[(0, 1), (2, 3), (5, 12)],
                heats: [phase(1, 2.0, 2, 7), phase(2, 3.0, 2, 9).with_inertia(0.7)],
                finalists: 4,
                forecasts: 4,
                candidates: 2,
                trial: phase(2, 4.0, 1, 3),
                settling: phase(2, 4.0, 2, 10).with_inertia(1.0),
                finish: const {
                    &[
                        phase(2, 5.0, 3, 8).with_inertia(1.0),
                        phase(4, 5.0, 2, 8).with_inertia(2.0),
                        phase(4, 10.0, 1, 5).with_inertia(4.0),
                    ]
                },
                joint: const {
                    [&[phase(2, 24.0, 5, 6)], &[phase(2, 40.0, 7, 6), phase(2, 100.0, 3, 4)]]
                },
            },
            Self::Thorough => Schedule {
                starts: &[(0, 1), (2, 4), (5, 16), (7, 6)],
                heats: [phase(1, 3.0, 3, 8), phase(2, 6.0, 4, 10)],
                finalists: 4,
                forecasts: 8,
                candidates: 4,
                trial: phase(2, 8.0, 1, 4),
                settling: phase(2, 10.0, 4, 8),
                finish: const { &[phase(2, ALL_S, 12, 6), phase(4, ALL_S, 4, 5)] },
                joint: const {
                    [&[phase(2, 40.0, 8, 6)], &[phase(2, 80.0, 16, 6), phase(4, 150.0, 4, 4)]]
                },
            },
        }
    }
}
