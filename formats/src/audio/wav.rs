//! WAV as real programs write it. Neither hound nor symphonia reads RIFX, RF64 and unpadded chunks.

use std::io::{Read, Seek};

use super::chunks::{Chunks, MOST_CHUNKS, no_audio};
use super::pcm::{Coding, Encoding, Samples, unsigned};
use super::{Convention, Format};
use crate::Problem;
use crate::error::refuse;

const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const EXTENSIBLE: u64 = 0xfffe;
/// What a recorder leaves in a size that it did not know yet, and what RF64 always puts there.
const UNKNOWN_SIZE: u64 = 0xffff_ffff;
/// Where an extensible format's GUID ends in its chunk, and how it ends for B-format.
const GUID_END: std::ops::Range<usize> = 32..40;
const B_FORMAT_GUID_END: [u8; 8] = [0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

fn read_format(bytes: [u8; 40], big_endian: bool) -> Result<(Format, Encoding), Problem> {
    let field = |at: usize, width: usize| unsigned(&bytes[at..at + width], big_endian);
    let code = match field(0, 2) {
        // The code opens a GUID, whose first field RIFX writers swap in more than one way.
        EXTENSIBLE if field(24, 2) == 0 => field(26, 2),
        EXTENSIBLE => field(24, 2),
        code => code,
    };
    let (channels, frame_bytes, bits) = (field(2, 2), field(12, 2), field(14, 2));
    let container = frame_bytes.checked_div(channels).unwrap_or(0);
    let (coding, sample_bytes) = match (code, container.max(bits.div_ceil(8)) as usize) {
        (INTEGER, 1) => (Coding::Unsigned, 1),
        (INTEGER, bytes) => (Coding::Signed, bytes),
        (FLOAT, bytes) => (Coding::Float, bytes),
        (A_LAW, _) => (Coding::ALaw, 1),
        (MU_LAW, _) => (Coding::MuLaw, 1),
        _ => refuse!("is a compressed WAV (codec {code:#x}). Export it as plain PCM or float."),
    };
    let encoding = Encoding { coding, sample_bytes, big_endian };
    Ok((encoding.format("WAV", bits, field(4, 4) as f64, channels)?, encoding))
}

pub fn find_samples(source: &mut (impl Read + Seek)) -> Result<Samples, Problem> {
    let mut chunks = Chunks::new(source, false)?;
    let start = chunks.bytes::<12>(0, 12)?;
    if &start[8..] != b"WAVE" {
        return Err(super::not_audio());
    }
    chunks.big_endian = start.starts_with(b"RIFX");

    // The RIFF size is wrong too often to be of use, so the file's own length rules.
    let (mut at, mut format, mut data, mut long_size) = (12, None, None, None);
    let mut convention = None;
    for _ in 0..MOST_CHUNKS {
        let (id, mut size) = chunks.header(at)?;
        let body = at + 8;
        match &id {
            b"ds64" => long_size = Some(unsigned(&chunks.bytes::<8>(body + 8, 8)?, false)),
            b"fmt " => {
                let bytes = chunks.bytes(body, size)?;
                format = Some(read_format(bytes, chunks.big_endian)?);
                convention = (bytes[GUID_END] == B_FORMAT_GUID_END).then_some(Convention::FuMa);
            }
            b"data" => {
                if size == UNKNOWN_SIZE {
                    size = long_size.unwrap_or(u64::MAX);
                }
                let is_unfinished = size == 0 && !chunks.is_plausible(body);
                size = (chunks.file_bytes - body).min(if is_unfinished { u64::MAX } else { size });
                data = Some(body..body + size);
            }
            _ => {}
        }
        if let (Some((format, encoding)), Some(bytes)) = (format.clone(), data.clone()) {
            return Ok(Samples { format, encoding, convention, bytes });
        }
        at = chunks.after(body, size);
    }
    Err(no_audio())
}
