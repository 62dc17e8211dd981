//! Instrument bodies: .brasa files of their own kind.

use std::path::Path;
use std::sync::Arc;

use brasa_dsp::body::{Body, MOST_PEAKS};
use serde::{Deserialize, Serialize};

use crate::error::refuse;
use crate::{Problem, Result, archive, limits, printable, text};

const VERSION: u64 = 1;
const MOST_TARGET_POINTS: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct BodyFile {
    pub name: String,
    pub body: Arc<Body>,
    /// The measured response that it follows, as points of hertz and dB. It may be empty.
    pub target: Arc<[[f64; 2]]>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredBody {
    format: String,
    version: u64,
    name: String,
    body: Body,
    #[serde(default)]
    target: Vec<[f64; 2]>,
}

impl BodyFile {
    pub fn new(name: &str, body: Body, target: &[[f64; 2]]) -> Self {
        Self { name: printable(name), body: body.into(), target: target.into() }
    }

    pub fn published() -> [Self; 3] {
        Body::published().map(|(name, body)| Self::new(name, body, &[]))
    }

    pub fn load(path: &Path) -> Result<Self> {
        text::read(path, limits::MODEL_BYTES)
            .and_then(|json| Self::parse(&json))
            .map_err(|problem| problem.of(path))
    }

    /// A file, or else a published body of that name.
    pub fn find(name: &Path) -> Result<Self> {
        match Self::published().into_iter().find(|file| Path::new(&file.name) == name) {
            Some(published) if !name.is_file() => Ok(published),
            _ if !name.exists() && archive::zip_around(name).is_none() => Err(Problem::new(
                "is neither a file nor a built-in body: guitar, guitar-mild or bass.",
            )
            .of(name)),
            _ => Self::load(name),
        }
    }

    pub fn parse(json: &str) -> std::result::Result<Self, Problem> {
        if text::format_of(json)?.as_deref() != Some(text::BODY_FORMAT) {
            refuse!("is not a body. Make one from a response with `brasa body fit`.");
        }
        Self::restore(text::parse_versioned(json, VERSION)?)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        crate::atomic::write(path, text::to_json(&self.stored()).as_bytes())
    }

    pub(crate) fn stored(&self) -> StoredBody {
        let (name, body, target) = (self.name.clone(), (*self.body).clone(), self.target.to_vec());
        StoredBody { format: text::BODY_FORMAT.into(), version: VERSION, name, body, target }
    }

    pub(crate) fn restore(
        StoredBody { name, body, target, .. }: StoredBody,
    ) -> std::result::Result<Self, Problem> {
        if body.peaks.len() > MOST_PEAKS {
            refuse!("has {} sections, and the limit is {MOST_PEAKS}.", body.peaks.len());
        }
        let is_sane = |&[hertz, db]: &[f64; 2]| (1.0..1e6).contains(&hertz) && db.abs() < 400.0;
        if body.peaks.iter().any(|&peak| peak != peak.held())
            || body.gain_db.abs() > 200.0
            || target.len() > MOST_TARGET_POINTS
            || !target.iter().all(is_sane)
        {
            return Err(Problem::damaged("a frequency, gain or bandwidth is out of range"));
        }
        Ok(Self::new(&name, body, &target))
    }
}
