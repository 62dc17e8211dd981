//! Which kind of audio file some bytes are, and the decoder for it.

use std::io::Seek;

use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::compressed::Compressed;
use super::pcm::Pcm;
use super::{Decode, Format, aiff, caf, wav};
use crate::Problem;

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

    pub fn open(
        self,
        mut source: Box<dyn MediaSource>,
    ) -> Result<(Format, Box<dyn Decode>), Problem> {
        let samples = match self {
            Self::Wav => Some(wav::find_samples(&mut source)?),
            Self::Aiff => Some(aiff::find_samples(&mut source)?),
            Self::Caf => caf::find_samples(&mut source)?,
            Self::Flac | Self::Mpeg => None,
        };
        if let Some(samples) = samples {
            return Pcm::open(source, samples).map(|(format, pcm)| (format, Box::new(pcm) as _));
        }
        source.rewind()?;
        // Where it can seek, symphonia guesses an MP3's length from its first frames, and cuts
        // off what lies beyond the guess.
        if self == Self::Mpeg {
            source = Box::new(ReadOnlySource::new(source));
        }
        Compressed::open(source).map(|(format, decoder)| (format, Box::new(decoder) as _))
    }
}
