//! Apple's Core Audio Format. symphonia reads no samples of 8 bits, or of 24 in four bytes.

use std::io::{Read, Seek};

use super::Convention;
use super::chunks::{Chunks, MOST_CHUNKS, no_audio};
use super::pcm::{Coding, Encoding, Samples, unsigned};
use crate::Problem;
use crate::error::refuse;

/// An id, and a size of eight bytes.
const HEADER_BYTES: u64 = 12;
/// The description is always the first chunk, after the file's own eight bytes.
const FIRST_CHUNK: u64 = 8;
const FLOAT_FLAG: u64 = 1;
const LITTLE_ENDIAN_FLAG: u64 = 2;
/// Of a recording that was never closed. It runs to the end of the file.
const UNKNOWN_SIZE: u64 = u64::MAX;

/// By the upper half of a channel layout's tag. The lower half is the number of channels.
fn convention_of(layout: u64) -> Option<Convention> {
    match layout {
        107 => Some(Convention::FuMa),
        190 => Some(Convention::AmbiX),
        191 => Some(Convention::N3d),
        _ => None,
    }
}

/// `None` for Apple Lossless, which needs a decoder.
pub fn find_samples(source: &mut (impl Read + Seek)) -> Result<Option<Samples>, Problem> {
    let mut chunks = Chunks::new(source, true)?;
    let description = chunks.bytes::<32>(FIRST_CHUNK + HEADER_BYTES, 32)?;
    let field = |at: usize| unsigned(&description[at..at + 4], true);
    let rate = f64::from_bits(unsigned(&description[..8], true));
    let (flags, frame_bytes, channels, bits) = (field(12), field(16), field(24), field(28));
    let coding = match &description[8..12] {
        b"lpcm" if flags & FLOAT_FLAG != 0 => Coding::Float,
        b"lpcm" => Coding::Signed,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"alac" => return Ok(None),
        code => refuse!(
            "is a compressed CAF (codec {}). Export it as plain PCM or float.",
            code.trim_ascii().escape_ascii()
        ),
    };
    let sample_bytes = frame_bytes.checked_div(channels).unwrap_or(0) as usize;
    let encoding = Encoding { coding, sample_bytes, big_endian: flags & LITTLE_ENDIAN_FLAG == 0 };
    let format = encoding.format("CAF", bits, rate, channels)?;

    let mut at = FIRST_CHUNK;
    let mut convention = None;
    for _ in 0..MOST_CHUNKS {
        let header = chunks.bytes::<12>(at, HEADER_BYTES)?;
        let (body, size) = (at + HEADER_BYTES, unsigned(&header[4..], true));
        let end = if size == UNKNOWN_SIZE { chunks.file_bytes } else { body.saturating_add(size) };
        if header.starts_with(b"chan") {
            convention = convention_of(unsigned(&chunks.bytes::<2>(body, 2)?, true));
        }
        if header.starts_with(b"data") {
            // The samples follow a count of edits.
            return Ok(Some(Samples { format, encoding, convention, bytes: body + 4..end }));
        }
        at = end.min(chunks.file_bytes);
    }
    Err(no_audio())
}
