//! Writing WAV with the plain header that hardware loaders expect; hound writes the extensible one.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use crate::atomic::Pending;
use crate::{Problem, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    Float32,
    /// Samples beyond full scale are clipped.
    Integer24,
}

impl Depth {
    fn bytes(self) -> usize {
        if self == Self::Float32 { 4 } else { 3 }
    }
}

/// All that comes before the samples. Its length depends on `depth` alone.
#[doc(hidden)]
pub fn wav_header(rate: u32, channels: usize, depth: Depth, data_bytes: u32) -> Vec<u8> {
    let frame_bytes = (channels * depth.bytes()) as u32;
    let is_float = depth == Depth::Float32;
    let format = [
        &[if is_float { 3 } else { 1 }, 0, channels as u8, 0][..],
        &rate.to_le_bytes(),
        &(rate * frame_bytes).to_le_bytes(),
        &[frame_bytes as u8, 0, 8 * depth.bytes() as u8, 0],
        // Float has an empty extension, and a count of frames.
        if is_float { &[0, 0] } else { &[] },
    ]
    .concat();
    let mut chunks = [b"WAVEfmt ", &(format.len() as u32).to_le_bytes()[..], &format].concat();
    if is_float {
        chunks.extend([*b"fact", [4, 0, 0, 0], (data_bytes / frame_bytes).to_le_bytes()].concat());
    }
    chunks.extend([*b"data", data_bytes.to_le_bytes()].concat());
    let riff_bytes = chunks.len() as u32 + data_bytes.next_multiple_of(2);
    [b"RIFF", &riff_bytes.to_le_bytes()[..], &chunks].concat()
}

/// Streams to a file that appears only on `finish`.
pub struct Writer {
    file: Pending,
    path: PathBuf,
    rate: u32,
    channels: usize,
    depth: Depth,
    data_bytes: u32,
    buffer: Vec<u8>,
}

impl Writer {
    pub fn create(path: &Path, rate: u32, channels: usize, depth: Depth) -> Result<Self> {
        let (file, path) = (Pending::create(path)?, path.to_owned());
        let mut writer =
            Self { file, path, rate, channels, depth, data_bytes: 0, buffer: Vec::new() };
        writer.buffer = writer.header();
        Ok(writer)
    }

    fn header(&self) -> Vec<u8> {
        wav_header(self.rate, self.channels, self.depth, self.data_bytes)
    }

    /// One slice per channel, all of one length.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = channels[0].as_ref().len();
        let total =
            u64::from(self.data_bytes) + (frames * self.channels * self.depth.bytes()) as u64;
        if total > u64::from(u32::MAX - 100) {
            let problem = "would pass 4 GB, the limit of a WAV file. Split the input in parts.";
            return Err(Problem::new(problem).of(&self.path));
        }
        self.data_bytes = total as u32;
        for sample in
            (0..frames).flat_map(|at| channels.iter().map(move |channel| channel.as_ref()[at]))
        {
            match self.depth {
                Depth::Float32 => self.buffer.extend(sample.to_le_bytes()),
                Depth::Integer24 => {
                    let whole = (sample * 8_388_608.0).round().clamp(-8_388_608.0, 8_388_607.0);
                    self.buffer.extend(&(whole as i32).to_le_bytes()[..3]);
                }
            }
        }
        if self.buffer.len() >= 1 << 16 {
            self.file.write(|file| file.write_all(&self.buffer))?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.buffer.extend(&[0][..self.data_bytes as usize % 2]);
        let header = self.header();
        self.file.write(|file| {
            file.write_all(&self.buffer)?;
            file.rewind()?;
            file.write_all(&header)
        })?;
        self.file.commit()
    }
}

/// Writes whole channels at once.
pub fn write(path: &Path, channels: &[impl AsRef<[f32]>], rate: f64, depth: Depth) -> Result<()> {
    let mut writer = Writer::create(path, rate.round() as u32, channels.len(), depth)?;
    writer.write(channels)?;
    writer.finish()
}
