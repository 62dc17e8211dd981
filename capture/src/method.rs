//! The ways to capture: one list, which the command and the editor both read.

use crate::cascade::{self, Effort};
use crate::{genetic, ir, lms, network, volterra};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Method {
    Cascade(cascade::Options),
    Ir(ir::Options),
    Volterra(volterra::Options),
    WienerHammerstein(genetic::Options),
    Lms(lms::Structure),
    Network(network::Options),
}

impl Method {
    /// Every method with its default options, the most useful first.
    pub fn list() -> Vec<Self> {
        let mut list = Vec::from(Self::all());
        list.insert(1, Self::Network(Default::default()));
        list
    }

    /// Every method but the network, since the length is part of the type. [`Self::list`] has all.
    pub fn all() -> [Self; 6] {
        [
            Self::Cascade(Default::default()),
            Self::Ir(Default::default()),
            Self::Volterra(Default::default()),
            Self::WienerHammerstein(Default::default()),
            Self::Lms(lms::Structure::Wiener),
            Self::Lms(lms::Structure::Hammerstein),
        ]
    }

    fn words(&self) -> [&'static str; 3] {
        match self {
            Self::Cascade(_) => ["cascade", "Cascade", "amps and pedals, with the least CPU"],
            Self::Network(_) => ["nam", "Network", "a .nam for other players and pedals"],
            Self::Ir(_) => ["ir", "Impulse response", "cabinets and rooms"],
            Self::Volterra(_) => ["volterra", "Volterra", "mild distortion, from the sweep"],
            Self::WienerHammerstein(_) => {
                ["wiener-hammerstein", "Wiener-Hammerstein", "by genetic algorithm"]
            }
            Self::Lms(lms::Structure::Wiener) => ["wiener", "Wiener", "a filter, then a curve"],
            Self::Lms(lms::Structure::Hammerstein) => {
                ["hammerstein", "Hammerstein", "a curve, then a filter"]
            }
        }
    }

    /// As `--method` takes it.
    pub fn name(&self) -> &'static str {
        self.words()[0]
    }

    pub fn title(&self) -> &'static str {
        self.words()[1]
    }

    /// A few words to follow the title.
    pub fn purpose(&self) -> &'static str {
        self.words()[2]
    }

    /// Of the file that it makes.
    pub fn extension(&self) -> &'static str {
        match self {
            Self::Network(_) => "nam",
            Self::Ir(_) => "wav",
            _ => "brasa",
        }
    }

    /// `None` for a method that has only one.
    pub fn effort_mut(&mut self) -> Option<&mut Effort> {
        match self {
            Self::Cascade(options) => Some(&mut options.effort),
            Self::Network(options) => Some(&mut options.effort),
            _ => None,
        }
    }
}
