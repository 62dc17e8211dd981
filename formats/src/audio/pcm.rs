//! Samples of a fixed width, as WAV, AIFF and CAF hold them.

use std::io::{Read, Seek, SeekFrom};

use super::{Convention, Decode, Format};
use crate::Problem;

const BYTES_PER_READ: usize = 1 << 16;

pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Signed,
    /// Silence is half of the range.
    Unsigned,
    Float,
    /// The two logarithmic codes of ITU-T G.711.
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
pub struct Encoding {
    pub coding: Coding,
    pub sample_bytes: usize,
    pub big_endian: bool,
}

impl Encoding {
    /// The format of a `container` with such samples, of which `bits` are in use.
    pub fn format(
        self,
        container: &str,
        bits: u64,
        rate: f64,
        channels: u64,
    ) -> Result<Format, Problem> {
        let kind = match (self.coding, self.sample_bytes) {
            (Coding::Signed | Coding::Unsigned, 1..=8) => format!("{bits}-bit integer"),
            (Coding::Float, bytes @ (4 | 8)) => format!("{}-bit float", 8 * bytes),
            (Coding::ALaw, 1) => "A-law".into(),
            (Coding::MuLaw, 1) => "mu-law".into(),
            (_, bytes) => {
                return Err(Problem::damaged(format!("it claims samples of {bytes} bytes")));
            }
        };
        let description = format!("{container}, {kind}");
        Format { rate: rate.round() as u32, channels: channels as usize, frames: None, description }
            .checked()
    }

    fn sample(self, bytes: &[u8]) -> f32 {
        let bits = unsigned(bytes, self.big_endian);
        // Valid bits are the top ones of their container, however many they are.
        let at_top = (bits << (64 - 8 * bytes.len())) as i64;
        match self.coding {
            Coding::Float if bytes.len() == 4 => f32::from_bits(bits as u32),
            Coding::Float => f64::from_bits(bits) as f32,
            Coding::Signed => at_top as f32 / -(i64::MIN as f32),
            Coding::Unsigned => (at_top ^ i64::MIN) as f32 / -(i64::MIN as f32),
            Coding::ALaw | Coding::MuLaw => expand(bytes[0], self.coding),
        }
    }
}

/// A G.711 byte is a sign, three bits of segment and four of step. A-law inverts every other bit
/// and mu-law all but the sign. Each segment's steps are twice the size of the last one's.
fn expand(byte: u8, coding: Coding) -> f32 {
    let code = i32::from(byte ^ if coding == Coding::ALaw { 0x55 } else { 0x7f });
    let (segment, middle_of_step) = (code >> 4 & 7, 2 * (code & 15) + 1);
    let size = match coding {
        Coding::ALaw if segment == 0 => middle_of_step << 1,
        Coding::ALaw => (32 + middle_of_step) << segment,
        _ => ((32 + middle_of_step) << segment) - 33,
    };
    (if byte & 0x80 == 0 { -size } else { size }) as f32 / 8192.0
}

/// What a file's header says of its samples.
pub struct Samples {
    pub format: Format,
    pub encoding: Encoding,
    /// Where the channels are ambisonic.
    pub convention: Option<Convention>,
    /// Where they lie in the file.
    pub bytes: std::ops::Range<u64>,
}

pub struct Pcm<R> {
    samples: std::io::Take<R>,
    encoding: Encoding,
    frame_bytes: usize,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Pcm<R> {
    pub fn open(
        mut source: R,
        Samples { format, encoding, bytes, .. }: Samples,
    ) -> Result<(Format, Self), Problem> {
        let frame_bytes = format.channels * encoding.sample_bytes;
        let frames = bytes.end.saturating_sub(bytes.start) / frame_bytes as u64;
        source.seek(SeekFrom::Start(bytes.start))?;
        let samples = source.take(frames * frame_bytes as u64);
        let pcm = Self { samples, encoding, frame_bytes, bytes: Vec::new() };
        Ok((Format { frames: Some(frames), ..format }, pcm))
    }
}

impl<R: Read> Decode for Pcm<R> {
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> Result<(), Problem> {
        let wanted = BYTES_PER_READ.next_multiple_of(self.frame_bytes) as u64;
        self.bytes.resize(wanted.min(self.samples.limit()) as usize, 0);
        self.samples.read_exact(&mut self.bytes)?;
        let samples = self.bytes.chunks_exact(self.encoding.sample_bytes);
        interleaved.extend(samples.map(|bytes| self.encoding.sample(bytes)));
        Ok(())
    }
}
