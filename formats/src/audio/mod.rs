//! Audio files, recognised by their content.

mod aiff;
mod ambisonics;
mod caf;
mod chunks;
mod compressed;
mod container;
mod mpeg;
mod pcm;
mod response;
mod tags;
#[cfg(test)]
mod tests;
mod wav;
mod writer;

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

pub(crate) use ambisonics::Convention;
pub(crate) use response::{checked_response, most_response_frames};
use symphonia::core::io::MediaSource;
pub use writer::{Depth, Writer, wav_header, write};

use self::container::{Container, Opened};
use crate::error::refuse;
use crate::{Problem, Result, archive, impostors, limits};

/// The extensions that mark a file as audio when a folder is listed, in lower case. An `.irs` is a WAV,
/// an `.sdir` is Space Designer's AIFF, and an `.amb` is an ambisonic WAV.
pub const EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "irs", "sdir", "amb",
];
/// Floats scaled as 32-bit integers stay under this; anything louder would overflow a filter.
pub(crate) const LOUDEST_SAMPLE: f32 = 1e10;

#[derive(Clone, Debug)]
pub struct Format {
    pub rate: u32,
    pub channels: usize,
    /// As the header has it, where it does.
    pub frames: Option<u64>,
    /// Such as "WAV, 24-bit integer".
    pub description: String,
}

impl Format {
    fn checked(self) -> std::result::Result<Self, Problem> {
        check_rate(self.rate.into())?;
        if !(1..=limits::CHANNELS).contains(&self.channels) {
            refuse!("has {} channels, and Brasa reads 1 to {}.", self.channels, limits::CHANNELS);
        }
        Ok(self)
    }
}

#[doc(hidden)]
pub fn check_rate(rate: f64) -> std::result::Result<(), Problem> {
    let (low, high) = limits::SAMPLE_RATES.into_inner();
    if !(f64::from(low)..=f64::from(high)).contains(&rate) {
        refuse!("has a sample rate of {rate} Hz, and Brasa reads {low} to {high} Hz.");
    }
    Ok(())
}

fn not_audio() -> Problem {
    Problem::new("is not audio that Brasa reads. Export it as WAV, AIFF or FLAC.")
}

/// Whether a file that starts with these bytes claims to be audio.
pub fn is_audio(start: &[u8]) -> bool {
    Container::of(start).is_some()
}

trait Decode {
    /// Puts some whole frames into the empty `interleaved`, or none at the end.
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> std::result::Result<(), Problem>;
}

/// Opens a file that is not a folder, a device or empty. A pipe would block for ever.
#[doc(hidden)]
pub fn open_file(path: &Path) -> std::result::Result<std::fs::File, Problem> {
    let mut file = match (std::fs::metadata(path), archive::zip_around(path)) {
        (Ok(_), Some(zip)) => {
            archive::Archive::open(zip)?;
            refuse!("is a zip. Name a file in it, as if it were a folder.")
        }
        (Err(_), Some(zip)) => archive::Archive::open(zip)?.unpack(path)?,
        (entry, None) => match entry? {
            entry if entry.is_dir() => refuse!("is a folder, not a file."),
            entry if !entry.is_file() => refuse!("is not an ordinary file."),
            entry if entry.len() == 0 => refuse!("is empty."),
            _ => std::fs::File::open(path)?,
        },
    };
    first_bytes(&mut file).map(|_| file)
}

/// They tell what kind of file it is. Afterwards `source` is at its start again.
fn first_bytes(source: &mut (impl Read + Seek)) -> std::result::Result<Vec<u8>, Problem> {
    let mut start = Vec::new();
    source.take(impostors::START_BYTES).read_to_end(&mut start)?;
    source.rewind()?;
    impostors::refuse_known(&start)?;
    Ok(start)
}

/// Reads a file piece by piece.
pub struct Reader {
    pub format: Format,
    path: PathBuf,
    /// Where the header says that the channels are ambisonic.
    convention: Option<Convention>,
    decoder: Box<dyn Decode>,
    interleaved: Vec<f32>,
    frames_read: usize,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Box::new(open_file(path).map_err(|problem| problem.of(path))?), path)
    }

    /// Reads from memory. `name` is for errors.
    pub fn from_bytes(bytes: Vec<u8>, name: &Path) -> Result<Self> {
        Self::new(Box::new(std::io::Cursor::new(bytes)), name)
    }

    fn new(mut source: Box<dyn MediaSource>, path: &Path) -> Result<Self> {
        // An MP3 that was cut from a stream may start anywhere, so its name counts too.
        let is_named_mp3 = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("mp3"));
        let container = first_bytes(&mut source).and_then(|start| {
            if start.starts_with(impostors::ZIP_MAGIC) {
                refuse!("is a zip under another name. End its name in .zip, or unpack it.");
            }
            Container::of(&start).or(is_named_mp3.then_some(Container::Mpeg)).ok_or_else(not_audio)
        });
        let opened = container.and_then(|container| container.open(source));
        let Opened { format, convention, decoder } = opened.map_err(|problem| problem.of(path))?;
        let path = path.to_owned();
        Ok(Self { format, path, convention, decoder, interleaved: Vec::new(), frames_read: 0 })
    }

    /// Appends the next frames of the file's first channels to `channels`. Returns how many, which
    /// is 0 at the end.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        self.interleaved.clear();
        self.decoder.decode(&mut self.interleaved).map_err(|problem| problem.of(&self.path))?;
        let stride = self.format.channels;
        if let Some(at) = self
            .interleaved
            .iter()
            .position(|sample| sample.is_nan() || sample.abs() > LOUDEST_SAMPLE)
        {
            let seconds = (self.frames_read + at / stride) as f64 / f64::from(self.format.rate);
            let problem = format!(
                "has a sample that is not finite, or is absurdly large, at {seconds:.3} s. \
                 Export it again."
            );
            return Err(Problem::new(problem).of(&self.path));
        }
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(self.interleaved.iter().skip(index).step_by(stride));
        }
        self.frames_read += self.interleaved.len() / stride;
        if self.frames_read == 0 {
            return Err(Problem::new("is empty: it has a header but no samples.").of(&self.path));
        }
        Ok(self.interleaved.len() / stride)
    }

    /// The first `count` channels, whole. `what` names the kind of file that is limited.
    fn read_all(
        mut self,
        count: usize,
        (most_seconds, most_frames): (f64, usize),
        what: &str,
    ) -> Result<Audio> {
        let rate = f64::from(self.format.rate);
        let most_frames = ((most_seconds * rate) as usize).min(most_frames);
        let mut channels = vec![Vec::new(); self.format.channels.min(count)];
        let mut frames = self.format.frames.unwrap_or(0) as usize;
        while frames <= most_frames {
            if self.read(&mut channels)? == 0 {
                return Ok(Audio { rate, channels, format: self.format });
            }
            frames = channels[0].len();
        }
        let over = if self.format.frames.is_some() { "" } else { "over " };
        let problem = format!(
            "is {over}{:.1} s long, and the limit for {what} is {:.0} s. Trim it and load it again.",
            frames as f64 / rate,
            most_frames as f64 / rate,
        );
        Err(Problem::new(problem).of(&self.path))
    }

    pub fn into_audio(self) -> Result<Audio> {
        self.read_all(2, (limits::RECORDING_SECONDS, limits::RECORDING_FRAMES), "a recording")
    }
}

/// A file's first two channels.
#[derive(Clone, Debug)]
pub struct Audio {
    pub rate: f64,
    pub channels: Vec<Vec<f32>>,
    pub format: Format,
}

pub fn read(path: &Path) -> Result<Audio> {
    Reader::open(path)?.into_audio()
}
