//! Reading a file as an impulse response, and deciding what its channels are.

use std::path::Path;

use brasa_dsp::cabinet::{ImpulseResponse, TRUE_STEREO};
use brasa_dsp::measure::peak;

use super::ambisonics::{self, Convention, SoundField};
use super::{Audio, LOUDEST_SAMPLE, Reader};
use crate::error::refuse;
use crate::{Problem, Result, limits};

/// Under -120 dBFS, a response is silence.
const SILENT_PEAK: f32 = 1e-6;

/// What a file's header or name says of channels that could be ambisonic.
enum Claim {
    Nothing,
    TrueStereo,
    Ambisonic(Option<Convention>),
}

fn claim_of(path: &Path) -> Claim {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words: Vec<&str> = name.split(|sign: char| !sign.is_alphanumeric()).collect();
    let has = |wanted: &str| {
        words.contains(&wanted) || words.windows(2).any(|pair| pair.concat() == wanted)
    };
    if has("truestereo") {
        Claim::TrueStereo
    } else if has("ambix") {
        Claim::Ambisonic(Some(Convention::AmbiX))
    } else if has("fuma") || name.ends_with(".amb") {
        Claim::Ambisonic(Some(Convention::FuMa))
    } else if has("bformat") || has("ambisonic") || has("ambisonics") {
        Claim::Ambisonic(None)
    } else {
        Claim::Nothing
    }
}

impl Reader {
    /// The whole file as a cabinet or room. An ambisonic one is decoded to stereo. Otherwise four
    /// channels are true stereo, and of any other number the first two are used.
    pub fn into_response(self) -> Result<ImpulseResponse> {
        self.into_decoded_response().map(|(response, _)| response)
    }

    /// With the convention that it was decoded from, if it is ambisonic.
    pub(crate) fn into_decoded_response(self) -> Result<(ImpulseResponse, Option<Convention>)> {
        let file_channels = self.format.channels;
        let claim = match self.convention {
            // FuMa may leave out Z.
            Some(Convention::FuMa) if file_channels == 3 => Some(Claim::Ambisonic(self.convention)),
            Some(_) if file_channels >= ambisonics::CHANNELS => {
                Some(Claim::Ambisonic(self.convention))
            }
            _ if ambisonics::may_have(file_channels) => Some(claim_of(&self.path)),
            _ => None,
        };
        self.into_claimed_response(claim)
    }

    /// With its channels as they are, even if it is ambisonic.
    pub(crate) fn into_undecoded_response(self) -> Result<ImpulseResponse> {
        self.into_claimed_response(None).map(|(response, _)| response)
    }

    /// With no `claim`, it is not examined.
    fn into_claimed_response(
        self,
        claim: Option<Claim>,
    ) -> Result<(ImpulseResponse, Option<Convention>)> {
        let path = self.path.clone();
        let (plain_channels, what) = match self.format.channels {
            TRUE_STEREO => (TRUE_STEREO, "a response of four channels"),
            _ => (2, "an impulse response"),
        };
        let count = if claim.is_some() { ambisonics::CHANNELS } else { plain_channels };
        let limit = (limits::RESPONSE_SECONDS, most_response_frames(plain_channels));
        let Audio { rate, mut channels, .. } = self.read_all(count, limit, what)?;

        let mut convention = None;
        if let Some(claim) = claim {
            let field = SoundField::of(&channels, rate);
            convention = match claim {
                Claim::Nothing => field.recognised(),
                Claim::TrueStereo => None,
                Claim::Ambisonic(stated) => stated.or(Some(field.likelier_convention())),
            };
            if let Some(convention) = convention {
                channels = field.stereo(&channels, convention);
            }
        }
        channels.truncate(plain_channels);
        let response = checked_response(rate, channels).map_err(|problem| problem.of(path))?;
        Ok((response, convention))
    }
}

/// Four channels may be half as long as two, so that two such cabinets still fit in a preset.
pub(crate) fn most_response_frames(channels: usize) -> usize {
    limits::RESPONSE_FRAMES * 2 / channels.max(2)
}

pub(crate) fn checked_response(
    rate: f64,
    mut channels: Vec<Vec<f32>>,
) -> std::result::Result<ImpulseResponse, Problem> {
    if channels.iter().all(|taps| peak(taps) < SILENT_PEAK) {
        refuse!("is silent, so it is no impulse response.");
    }
    if channels.iter().any(|taps| taps.len() != channels[0].len() || peak(taps) > LOUDEST_SAMPLE) {
        return Err(Problem::damaged("its channels differ in length or are absurdly loud"));
    }
    // Stereo that was exported as true stereo, or mono as stereo, would cost more for nothing.
    if channels.len() == TRUE_STEREO && channels[1..3].iter().all(|cross| peak(cross) == 0.0) {
        channels.drain(1..3);
    }
    if channels.len() == 2 {
        channels.dedup();
    }
    Ok(ImpulseResponse { rate, channels })
}
