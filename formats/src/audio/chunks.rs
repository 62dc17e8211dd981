//! Walking the chunks of a WAV, AIFF or CAF file.

use std::io::{Read, Seek, SeekFrom};

use super::pcm::unsigned;
use crate::Problem;

pub const MOST_CHUNKS: usize = 100_000;

pub fn no_audio() -> Problem {
    Problem::damaged("no audio was found among its chunks")
}

pub struct Chunks<'a, R> {
    source: &'a mut R,
    pub file_bytes: u64,
    pub big_endian: bool,
}

impl<'a, R: Read + Seek> Chunks<'a, R> {
    pub fn new(source: &'a mut R, big_endian: bool) -> Result<Self, Problem> {
        Ok(Self { file_bytes: source.seek(SeekFrom::End(0))?, source, big_endian })
    }

    /// Up to `count` bytes, and zeros after them.
    pub fn bytes<const N: usize>(&mut self, at: u64, count: u64) -> Result<[u8; N], Problem> {
        let mut bytes = [0; N];
        self.source.seek(SeekFrom::Start(at))?;
        self.source.read_exact(&mut bytes[..N.min(count as usize)])?;
        Ok(bytes)
    }

    /// An id and a size of four bytes, as in WAV and AIFF.
    pub fn header(&mut self, at: u64) -> Result<([u8; 4], u64), Problem> {
        let [a, b, c, d, size @ ..] = self.bytes::<8>(at, 8)?;
        Ok(([a, b, c, d], unsigned(&size, self.big_endian)))
    }

    pub fn is_plausible(&mut self, at: u64) -> bool {
        self.header(at).is_ok_and(|(id, size)| {
            id.iter().all(|byte| (b' '..=b'~').contains(byte))
                && (&id == b"data" || at + 8 + size <= self.file_bytes)
        })
    }

    /// An odd chunk should be followed by a pad byte, but not every program writes it.
    pub fn after(&mut self, body: u64, size: u64) -> u64 {
        let end = body + size;
        let is_unpadded = size.is_multiple_of(2)
            || self
                .header(end)
                .is_ok_and(|(id, _)| matches!(&id, b"fmt " | b"data" | b"COMM" | b"SSND"))
            || !self.is_plausible(end + 1) && self.is_plausible(end);
        end + u64::from(!is_unpadded)
    }
}
