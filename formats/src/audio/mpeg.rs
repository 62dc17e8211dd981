//! Checking that an MP3's frames follow one another. symphonia skips a frame whose header is damaged
//! and says nothing, so that the rest of the audio comes early.

use std::io::{BufReader, Read, Seek, SeekFrom};

use super::tags;
use crate::Problem;

/// By the header's index: for MPEG 1, and for MPEG 2 and 2.5.
const KILOBITS: [[u64; 14]; 2] = [
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
/// For MPEG 1. MPEG 2 has half of each, and MPEG 2.5 a quarter.
const RATES: [u64; 3] = [44_100, 48_000, 32_000];
/// Any bytes may look like one header, but hardly like this many that lead to each other.
const FRAMES_TO_BE_SURE: usize = 3;
/// A shorter gap holds no frame.
const SHORTEST_FRAME_BYTES: u64 = 24;

struct Frame {
    bytes: u64,
    seconds: f64,
}

impl Frame {
    /// Of layer III.
    fn of_header([sync, kind, rates, _]: [u8; 4]) -> Option<Self> {
        if sync != 0xff || kind & 0xe6 != 0xe2 {
            return None;
        }
        let (table, rate_divisor, samples) = match kind >> 3 & 3 {
            3 => (0, 1, 1152),
            2 => (1, 2, 576),
            0 => (1, 4, 576),
            _ => return None,
        };
        let kilobits = KILOBITS[table].get(usize::from(rates >> 4).checked_sub(1)?)?;
        let rate = RATES.get(usize::from(rates >> 2 & 3))? / rate_divisor;
        let padding = u64::from(rates >> 1 & 1);
        let bytes = samples * kilobits * 1000 / 8 / rate + padding;
        Some(Self { bytes, seconds: samples as f64 / rate as f64 })
    }
}

struct Stream<R> {
    reader: BufReader<R>,
    position: u64,
    end: u64,
}

impl<R: Read + Seek> Stream<R> {
    fn bytes<const N: usize>(&mut self, at: u64) -> std::io::Result<[u8; N]> {
        let mut bytes = [0; N];
        if at + N as u64 <= self.end {
            self.reader.seek_relative(at as i64 - self.position as i64)?;
            self.reader.read_exact(&mut bytes)?;
            self.position = at + N as u64;
        }
        Ok(bytes)
    }

    fn frame(&mut self, at: u64) -> std::io::Result<Option<Frame>> {
        self.bytes(at).map(Frame::of_header)
    }

    fn starts_frames(&mut self, mut at: u64) -> std::io::Result<bool> {
        for _ in 0..FRAMES_TO_BE_SURE {
            let Some(frame) = self.frame(at)? else { return Ok(at == self.end) };
            at += frame.bytes;
        }
        Ok(true)
    }
}

/// The length in seconds of the frames in `source` up to the byte `end`. What comes before the first
/// or after the last is passed over, and so are the tags between files that were joined.
pub fn checked_seconds(source: &mut (impl Read + Seek), end: u64) -> Result<f64, Problem> {
    source.seek(SeekFrom::Start(0))?;
    let mut stream = Stream { reader: BufReader::new(source), position: 0, end };
    let mut at = 0;
    let mut seconds = 0.0;
    // How many bytes since the last frame were neither frames nor tags. `None` before the first.
    let mut stray_bytes = None;
    while at < end {
        let is_in_step = stray_bytes == Some(0) || stream.starts_frames(at)?;
        if let Some(frame) = stream.frame(at)?.filter(|_| is_in_step) {
            if stray_bytes.is_some_and(|bytes| bytes >= SHORTEST_FRAME_BYTES) {
                return Err(Problem::damaged(format!("audio is missing at {seconds:.2} s")));
            }
            at += frame.bytes;
            seconds += frame.seconds;
            stray_bytes = Some(0);
        } else if let Some(bytes) = tags::length_from_start(&stream.bytes(at)?) {
            at += bytes;
        } else {
            at += 1;
            stray_bytes = stray_bytes.map(|bytes| bytes + 1);
        }
    }
    Ok(seconds)
}
