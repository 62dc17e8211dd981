//! A cabinet's or a reverb's response with its name, as it is loaded and as it is stored.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use brasa_dsp::cabinet::{BUILT_IN, BuiltIn, ImpulseResponse, Synthetic, TRUE_STEREO};
use serde::{Deserialize, Serialize};

use crate::audio::{self, Convention, Reader};
use crate::names::name_of;
use crate::{Problem, Result, limits, packing, printable};

/// Gated and reversed reverbs do not die away either, but they are shorter than this.
const LONGEST_STEADY_S: f64 = 1.5;
/// Of a room's energy, under a tenth comes in the second half of the time that it takes to fall 20 dB.
const MOST_LATE_SHARE: f64 = 0.18;

/// Ends the name of each built-in cabinet. It is all that tells a stored one from a user's own.
const BUILT_IN_SUFFIX: &str = " (synthetic)";

/// A response for a cabinet slot, or for the reverb.
#[derive(Clone)]
pub struct Cabinet {
    pub name: String,
    pub response: Arc<ImpulseResponse>,
    /// How many channels its file had, if it came from one.
    file_channels: usize,
    /// What it was decoded from, if its file was ambisonic.
    convention: Option<Convention>,
    is_like_a_recording: bool,
    /// Hosts ask for the state often, and packing a long response is slow.
    packed: Arc<OnceLock<Vec<String>>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredCabinet {
    name: String,
    sample_rate: f64,
    channels: Vec<String>,
}

/// Whether it goes on for long without dying away, as a song, a take or a sweep does.
fn is_like_a_recording(response: &ImpulseResponse) -> bool {
    let mut total = 0.0;
    let add_frame = |frame: usize| {
        total += response.channels.iter().map(|taps| f64::from(taps[frame]).powi(2)).sum::<f64>();
        total
    };
    let energy_so_far: Vec<f64> = (0..response.frames()).map(add_frame).collect();
    let frame_at = |share: f64| energy_so_far.partition_point(|&energy| energy < share * total);
    let (start, end) = (frame_at(0.01), frame_at(0.99));
    let is_long = (end - start) as f64 > LONGEST_STEADY_S * response.rate;
    is_long && frame_at(1.0 - MOST_LATE_SHARE) > start.midpoint(end)
}

impl Cabinet {
    pub fn new(name: &str, response: ImpulseResponse) -> Self {
        let file_channels = response.channels.len();
        Self {
            name: printable(name),
            convention: None,
            is_like_a_recording: is_like_a_recording(&response),
            response: Arc::new(response),
            file_channels,
            packed: Arc::default(),
        }
    }

    pub fn synthetic(cabinet: Synthetic) -> Self {
        Self::built_in(&BUILT_IN[cabinet as usize])
    }

    #[doc(hidden)]
    pub fn built_in(cabinet: &BuiltIn) -> Self {
        Self::new(&Self::name_for(cabinet), cabinet.response())
    }

    /// What a built-in cabinet is called once it is loaded.
    #[doc(hidden)]
    pub fn name_for(cabinet: &BuiltIn) -> String {
        format!("{}{BUILT_IN_SUFFIX}", cabinet.name)
    }

    /// Its name among the built-in cabinets, if it is one.
    #[doc(hidden)]
    pub fn built_in_name(&self) -> Option<&str> {
        self.name.strip_suffix(BUILT_IN_SUFFIX)
    }

    #[doc(hidden)]
    pub fn is_built_in(&self) -> bool {
        self.built_in_name().is_some()
    }

    pub fn load(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        let file_channels = reader.format.channels;
        let (response, convention) = reader.into_decoded_response()?;
        Ok(Self { file_channels, convention, ..Self::new(&name_of(path), response) })
    }

    /// The same, with an ambisonic response's channels as they are in `path`, which it came from.
    #[doc(hidden)]
    pub fn undecoded(self, path: &Path) -> Result<Self> {
        if self.convention.is_none() {
            return Ok(self);
        }
        let response = Reader::open(path)?.into_undecoded_response()?;
        Ok(Self { file_channels: self.file_channels, ..Self::new(&self.name, response) })
    }

    /// All that a user should know of it. Each is worded to follow its name.
    #[doc(hidden)]
    pub fn notes(&self) -> Vec<String> {
        let seconds = self.response.frames() as f64 / self.response.rate;
        let recording = self.is_like_a_recording.then(|| {
            format!(
                "is {seconds:.0} s long and does not die away, so it seems to be a recording and \
                 not an impulse response. Check that it is the right file."
            )
        });
        recording.into_iter().chain(self.channel_note()).collect()
    }

    /// What becomes of a file of more than two channels, worded to follow its name.
    pub fn channel_note(&self) -> Option<String> {
        if let Some(convention) = self.convention {
            let convention = convention.name();
            return Some(format!(
                "is ambisonic ({convention} B-format), and is decoded to stereo."
            ));
        }
        match self.file_channels {
            ..=2 => None,
            TRUE_STEREO => {
                Some("has 4 channels, and plays as true stereo (LL, LR, RL, RR).".into())
            }
            count => Some(format!("has {count} channels, and only the first two play.")),
        }
    }

    /// A file, or else the built-in cabinet of that name, or the first of that size.
    pub fn find(name: &Path) -> Result<Self> {
        let is_named = |cabinet: &&BuiltIn| {
            let names = [cabinet.name, &cabinet.name[..4], &Self::name_for(cabinet)];
            names.iter().any(|own| name.as_os_str().eq_ignore_ascii_case(own))
        };
        match BUILT_IN.iter().find(is_named) {
            Some(cabinet) if !name.is_file() => Ok(Self::built_in(cabinet)),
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
