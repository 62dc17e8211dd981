//! WAV as real programs write it. Neither hound nor symphonia reads RIFX, RF64 and unpadded chunks.

use std::io::{Read, Seek, SeekFrom};

use super::{Decode, Format};
use crate::Problem;
use crate::error::refuse;

const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xfffe;
/// What a recorder leaves in a size that it did not know yet, and what RF64 always puts there.
const UNKNOWN_SIZE: u64 = 0xffff_ffff;
const BYTES_PER_READ: usize = 1 << 16;
const MOST_CHUNKS: usize = 100_000;

pub fn is_wav(start: &[u8]) -> bool {
    [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|magic| start.starts_with(*magic))
}

fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

#[derive(Clone, Copy)]
struct Encoding {
    is_float: bool,
    sample_bytes: usize,
    big_endian: bool,
}

impl Encoding {
    fn sample(self, bytes: &[u8]) -> f32 {
        let bits = unsigned(bytes, self.big_endian);
        match (self.is_float, bytes.len()) {
            (true, 4) => f32::from_bits(bits as u32),
            (true, _) => f64::from_bits(bits) as f32,
            (false, 1) => (bits as f32 - 128.0) / 128.0,
            // Valid bits are the top ones of their container, however many they are.
            (false, width) => (bits << (64 - 8 * width)) as i64 as f32 / -(i64::MIN as f32),
        }
    }
}

struct Chunks<'a, R> {
    source: &'a mut R,
    file_bytes: u64,
    big_endian: bool,
}

impl<R: Read + Seek> Chunks<'_, R> {
    fn bytes<const N: usize>(&mut self, at: u64, count: u64) -> Result<[u8; N], Problem> {
        let mut bytes = [0; N];
        self.source.seek(SeekFrom::Start(at))?;
        self.source.read_exact(&mut bytes[..N.min(count as usize)])?;
        Ok(bytes)
    }

    fn header(&mut self, at: u64) -> Result<([u8; 4], u64), Problem> {
        let [a, b, c, d, size @ ..] = self.bytes::<8>(at, 8)?;
        Ok(([a, b, c, d], unsigned(&size, self.big_endian)))
    }

    fn is_plausible(&mut self, at: u64) -> bool {
        self.header(at).is_ok_and(|(id, size)| {
            id.iter().all(|it| (b' '..=b'~').contains(it))
                && (&id == b"data" || at + 8 + size <= self.file_bytes)
        })
    }

    /// An odd chunk should be followed by a pad byte, but not every program writes it.
    fn after(&mut self, body: u64, size: u64) -> u64 {
        let end = body + size;
        let is_unpadded = size.is_multiple_of(2)
            || self.header(end).is_ok_and(|(id, _)| matches!(&id, b"fmt " | b"data"))
            || !self.is_plausible(end + 1) && self.is_plausible(end);
        end + u64::from(!is_unpadded)
    }

    fn format(&mut self, body: u64, size: u64) -> Result<(Format, Encoding), Problem> {
        let bytes = self.bytes::<28>(body, size)?;
        let field = |at: usize, width: usize| unsigned(&bytes[at..at + width], self.big_endian);
        let code = match field(0, 2) {
            // The code opens a GUID, whose first field RIFX writers swap in more than one way.
            EXTENSIBLE if field(24, 2) == 0 => field(26, 2),
            EXTENSIBLE => field(24, 2),
            code => code,
        };
        let (channels, frame_bytes, bits) = (field(2, 2), field(12, 2), field(14, 2));
        if code != INTEGER && code != FLOAT {
            refuse!("is a compressed WAV (codec {code:#x}). Export it as plain PCM or float.");
        }
        let container = frame_bytes.checked_div(channels).unwrap_or(0);
        let sample_bytes = container.max(bits.div_ceil(8)) as usize;
        let is_float = code == FLOAT;
        if !matches!((is_float, sample_bytes), (true, 4 | 8) | (false, 1..=8)) {
            return Err(Problem::damaged(format!("it claims samples of {sample_bytes} bytes")));
        }
        let format = Format {
            rate: field(4, 4) as u32,
            channels: channels as usize,
            frames: None,
            description: format!("WAV, {bits}-bit {}", if is_float { "float" } else { "integer" }),
        };
        Ok((format, Encoding { is_float, sample_bytes, big_endian: self.big_endian }))
    }
}

pub struct Wav<R> {
    samples: std::io::Take<R>,
    encoding: Encoding,
    frame_bytes: usize,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Wav<R> {
    pub fn open(mut source: R) -> Result<(Format, Self), Problem> {
        let file_bytes = source.seek(SeekFrom::End(0))?;
        let mut chunks = Chunks { source: &mut source, file_bytes, big_endian: false };
        let start = chunks.bytes::<12>(0, 12)?;
        if &start[8..] != b"WAVE" {
            return Err(super::not_audio());
        }
        chunks.big_endian = start.starts_with(b"RIFX");

        // The RIFF size is wrong too often to be of use, so the file's own length rules.
        let (mut at, mut format, mut data, mut long_size) = (12, None, None, None);
        for _ in 0..MOST_CHUNKS {
            let (id, mut size) = chunks.header(at)?;
            let body = at + 8;
            match &id {
                b"ds64" => long_size = Some(unsigned(&chunks.bytes::<8>(body + 8, 8)?, false)),
                b"fmt " => format = Some(chunks.format(body, size)?),
                b"data" => {
                    if size == UNKNOWN_SIZE {
                        size = long_size.unwrap_or(u64::MAX);
                    }
                    let is_unfinished = size == 0 && !chunks.is_plausible(body);
                    size = (file_bytes - body).min(if is_unfinished { u64::MAX } else { size });
                    data = Some((body, size));
                }
                _ => {}
            }
            if let (Some((format, encoding)), Some((body, size))) = (&format, data) {
                let format = format.clone().checked()?;
                let frame_bytes = format.channels * encoding.sample_bytes;
                let frames = size / frame_bytes as u64;
                source.seek(SeekFrom::Start(body))?;
                let samples = source.take(frames * frame_bytes as u64);
                let wav = Self { samples, encoding: *encoding, frame_bytes, bytes: Vec::new() };
                return Ok((Format { frames: Some(frames), ..format }, wav));
            }
            at = chunks.after(body, size);
        }
        Err(Problem::damaged("no audio was found among its chunks"))
    }
}

impl<R: Read> Decode for Wav<R> {
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> Result<(), Problem> {
        let wanted = BYTES_PER_READ.next_multiple_of(self.frame_bytes) as u64;
        self.bytes.resize(wanted.min(self.samples.limit()) as usize, 0);
        self.samples.read_exact(&mut self.bytes)?;
        let samples = self.bytes.chunks_exact(self.encoding.sample_bytes);
        interleaved.extend(samples.map(|bytes| self.encoding.sample(bytes)));
        Ok(())
    }
}
