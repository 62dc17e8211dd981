//! AIFF and AIFF-C. symphonia reads neither 24-bit `sowt` nor a file with a block size.

use std::io::{Read, Seek};

use super::Format;
use super::chunks::{Chunks, MOST_CHUNKS, no_audio};
use super::pcm::{Coding, Encoding, Samples, unsigned};
use crate::Problem;
use crate::error::refuse;

/// A program that writes to a pipe leaves a size of 0, or one from here up.
const UNKNOWN_SIZES_FROM: u64 = 0x7f00_0000;

/// From the COMM chunk. Only AIFF-C names a coding there.
fn read_format(bytes: [u8; 22], is_aifc: bool) -> Result<(Format, Encoding), Problem> {
    let field = |at: usize, width: usize| unsigned(&bytes[at..at + width], true);
    let (channels, frames, bits) = (field(0, 2), field(2, 4), field(6, 2));
    // An 80-bit float: a biased exponent, then 64 bits with the point after the first.
    let rate = field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16_383 - 63);
    let code = if is_aifc { &bytes[18..] } else { b"NONE" };
    let (coding, bits, big_endian) = match &code.to_ascii_lowercase()[..] {
        b"none" | b"twos" => (Coding::Signed, bits, true),
        b"sowt" => (Coding::Signed, bits, false),
        b"in24" => (Coding::Signed, 24, true),
        b"in32" => (Coding::Signed, 32, true),
        b"42ni" | b"42n1" => (Coding::Signed, 24, false),
        b"23ni" => (Coding::Signed, 32, false),
        b"raw " => (Coding::Unsigned, bits, true),
        b"fl32" => (Coding::Float, 32, true),
        b"fl64" => (Coding::Float, 64, true),
        b"alaw" => (Coding::ALaw, 8, true),
        b"ulaw" => (Coding::MuLaw, 8, true),
        _ => refuse!(
            "is a compressed AIFF (codec {}). Export it as plain PCM or float.",
            code.escape_ascii()
        ),
    };
    let encoding = Encoding { coding, sample_bytes: bits.div_ceil(8) as usize, big_endian };
    Ok((
        Format { frames: Some(frames), ..encoding.format("AIFF", bits, rate, channels)? },
        encoding,
    ))
}

pub fn find_samples(source: &mut (impl Read + Seek)) -> Result<Samples, Problem> {
    let mut chunks = Chunks::new(source, true)?;
    let is_aifc = match &chunks.bytes(8, 4)? {
        b"AIFF" => false,
        b"AIFC" => true,
        _ => return Err(super::not_audio()),
    };
    let (mut at, mut format, mut sound) = (12, None, None);
    for _ in 0..MOST_CHUNKS {
        let (id, size) = chunks.header(at)?;
        let body = at + 8;
        match &id {
            b"COMM" => format = Some(read_format(chunks.bytes(body, size)?, is_aifc)?),
            // An offset to the first sample and a block size, which only asks for padding.
            b"SSND" => {
                sound = Some((body + 8 + unsigned(&chunks.bytes::<4>(body, 4)?, true), body, size))
            }
            _ => {}
        }
        if let (Some((format, encoding)), Some((start, body, size))) = (format.clone(), sound) {
            let frame_bytes = (format.channels * encoding.sample_bytes) as u64;
            let stated = start + format.frames.unwrap_or(0) * frame_bytes;
            let end = match size {
                ..8 | UNKNOWN_SIZES_FROM.. if stated == start || stated > chunks.file_bytes => {
                    chunks.file_bytes
                }
                ..8 => stated,
                _ if stated == start => body + size,
                _ => stated.min(body + size),
            };
            return Ok(Samples { format, encoding, convention: None, bytes: start..end });
        }
        at = chunks.after(body, size);
    }
    Err(no_audio())
}
