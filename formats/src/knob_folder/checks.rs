//! Whether a folder's settings are enough to fit a model with knobs to.

use std::path::Path;

use brasa_dsp::model::MOST_KNOBS;
use brasa_dsp::model::cascade::knobs::MOST_ANCHORS;

use super::{Entry, KnobFolder, LIST};
use crate::names::name_of;
use crate::{Problem, Result};

impl KnobFolder {
    /// Refuses what no model with knobs can be made of.
    #[doc(hidden)]
    pub fn check(&self, folder: &Path) -> Result<()> {
        let refused = |text: String| Err(Problem::new(text).of(folder));
        let (knobs, settings) = (self.knobs.len(), self.entries.len());
        if let Some([a, b]) = self.entries.windows(2).find(|pair| pair[0].values == pair[1].values)
        {
            return Err(Problem::new(format!(
                "has the same setting as \"{}\". Keep one of the two.",
                name_of(&a.path)
            ))
            .of(&b.path));
        }
        match (knobs, settings) {
            (0, _) => refused("needs files at two settings or more.".into()),
            _ if knobs > MOST_KNOBS => refused(format!(
                "has {knobs} knobs ({}), and a model has up to {MOST_KNOBS}.",
                self.knobs.join(", ")
            )),
            _ if settings > MOST_ANCHORS => refused(format!(
                "has {settings} settings, and the limit is {MOST_ANCHORS}. Name some of them in {LIST}."
            )),
            _ if settings <= knobs => {
                refused(format!("has {settings} settings, too few to tell {knobs} knobs apart."))
            }
            _ => self.check_knobs_are_independent(folder),
        }
    }

    /// Two knobs that were always turned together cannot be told apart.
    fn check_knobs_are_independent(&self, folder: &Path) -> Result<()> {
        let moves = |a: &Entry, b: &Entry, knob: usize| a.values[knob].total_cmp(&b.values[knob]);
        let pairs = || self.entries.iter().flat_map(|a| self.entries.iter().map(move |b| (a, b)));
        for (first, second) in
            (0..self.knobs.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            if pairs().all(|(a, b)| moves(a, b, first) == moves(a, b, second))
                || pairs().all(|(a, b)| moves(a, b, first) == moves(b, a, second))
            {
                let (first, second) = (&self.knobs[first], &self.knobs[second]);
                return Err(Problem::new(format!(
                    "has {first} and {second} always moving together. Add a setting that parts them, or list only one in {LIST}."
                )).of(folder));
            }
        }
        Ok(())
    }
}
