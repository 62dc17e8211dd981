//! Which kind of audio file some bytes are, and the decoder for it.

use std::io::{Read, Seek};

use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::compressed::Compressed;
use super::pcm::Pcm;
use super::{Convention, Decode, Format, aiff, caf, mpeg, tags, wav};
use crate::Problem;

pub struct Opened {
    pub format: Format,
    /// Where the header says that the channels are ambisonic.
    pub convention: Option<Convention>,
    pub decoder: Box<dyn Decode>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Wav,
    Aiff,
    Caf,
    Flac,
    /// MP3, or anything else behind an ID3 tag.
    Mpeg,
}

impl Container {
    /// From a file's first four bytes.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start.first_chunk()? {
            b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => Some(Self::Wav),
            b"FORM" => Some(Self::Aiff),
            b"caff" => Some(Self::Caf),
            b"fLaC" => Some(Self::Flac),
            [b'I', b'D', b'3', _] => Some(Self::Mpeg),
            // Eleven bits of sync, then layer III of any version.
            [0xff, second, ..] if second & 0xe6 == 0xe2 => Some(Self::Mpeg),
            _ => None,
        }
    }

    pub fn open(self, mut source: Box<dyn MediaSource>) -> Result<Opened, Problem> {
        let samples = match self {
            Self::Wav => Some(wav::find_samples(&mut source)?),
            Self::Aiff => Some(aiff::find_samples(&mut source)?),
            Self::Caf => caf::find_samples(&mut source)?,
            Self::Flac | Self::Mpeg => None,
        };
        if let Some(samples) = samples {
            let convention = samples.convention;
            let (format, pcm) = Pcm::open(source, samples)?;
            return Ok(Opened { format, convention, decoder: Box::new(pcm) });
        }
        let end = tags::end_of_audio(&mut source)?;
        let mpeg_seconds = match self {
            Self::Mpeg => mpeg::checked_seconds(&mut source, end)?,
            _ => 0.0,
        };
        source.rewind()?;
        // Where it can seek, symphonia guesses an MP3's length from its first frames, and cuts
        // off what lies beyond the guess. Only in a CAF does it need to.
        if self != Self::Caf {
            source = Box::new(ReadOnlySource::new(source.take(end)));
        }
        let (format, decoder) = Compressed::open(source, mpeg_seconds)?;
        Ok(Opened { format, convention: None, decoder: Box::new(decoder) })
    }
}
