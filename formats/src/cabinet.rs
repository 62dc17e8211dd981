//! A cabinet's or a reverb's response with its name, as it is loaded and as it is stored.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use brasa_dsp::cabinet::{ImpulseResponse, Synthetic, TRUE_STEREO};
use serde::{Deserialize, Serialize};

use crate::audio::{self, Reader};
use crate::names::name_of;
use crate::{Problem, Result, limits, packing, printable};

/// A response for a cabinet slot, or for the reverb.
#[derive(Clone)]
pub struct Cabinet {
    pub name: String,
    pub response: Arc<ImpulseResponse>,
    /// How many channels its file had, if it came from one.
    file_channels: usize,
    /// Hosts ask for the state often, and packing a long response is slow.
    packed: Arc<OnceLock<Vec<String>>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredCabinet {
    name: String,
    sample_rate: f64,
    channels: Vec<String>,
}

impl Cabinet {
    pub fn new(name: &str, response: ImpulseResponse) -> Self {
        let file_channels = response.channels.len();
        Self {
            name: printable(name),
            response: Arc::new(response),
            file_channels,
            packed: Arc::default(),
        }
    }

    pub fn synthetic(cabinet: Synthetic) -> Self {
        Self::new(&format!("{} (synthetic)", cabinet.name()), cabinet.response())
    }

    pub fn load(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        Ok(Self {
            file_channels: reader.format.channels,
            ..Self::new(&name_of(path), reader.into_response()?)
        })
    }

    /// What becomes of a file of more than two channels, worded to follow its name.
    pub fn channel_note(&self) -> Option<String> {
        match self.file_channels {
            ..=2 => None,
            TRUE_STEREO => {
                Some("has 4 channels, and plays as true stereo (LL, LR, RL, RR).".into())
            }
            count => Some(format!("has {count} channels, and only the first two play.")),
        }
    }

    /// A file, or else a synthetic cabinet of that name or size.
    pub fn find(name: &Path) -> Result<Self> {
        let is_named = |cabinet: &Synthetic| {
            [cabinet.name(), &cabinet.name()[..4]].map(Path::new).contains(&name)
        };
        match Synthetic::ALL.into_iter().find(is_named) {
            Some(synthetic) if !name.is_file() => Ok(Self::synthetic(synthetic)),
            _ => Self::load(name),
        }
    }

    pub(crate) fn stored(&self) -> StoredCabinet {
        let pack =
            || self.response.channels.iter().map(|taps| packing::pack_samples(taps)).collect();
        let channels = self.packed.get_or_init(pack).clone();
        StoredCabinet { name: self.name.clone(), sample_rate: self.response.rate, channels }
    }

    pub(crate) fn restore(stored: StoredCabinet) -> std::result::Result<Self, Problem> {
        audio::check_rate(stored.sample_rate)?;
        let count = stored.channels.len();
        if ![1, 2, TRUE_STEREO].contains(&count) {
            return Err(Problem::damaged(format!("a cabinet has {count} channels")));
        }
        let most_frames = audio::most_response_frames(count)
            .min((limits::RESPONSE_SECONDS * stored.sample_rate) as usize);
        let channels =
            stored.channels.iter().map(|packed| packing::unpack_samples(packed, most_frames));
        let channels = channels.collect::<std::result::Result<_, _>>()?;
        Ok(Self::new(&stored.name, audio::checked_response(stored.sample_rate, channels)?))
    }
}
