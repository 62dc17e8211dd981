//! Audio files, recognised by their content.

mod other;
#[cfg(test)]
mod tests;
mod wav;
mod writer;

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::peak;
use symphonia::core::io::MediaSource;
pub use writer::{Depth, Writer, write};

use crate::error::refuse;
use crate::{Problem, Result, limits};

/// Under -120 dBFS, a response is silence.
const SILENT_PEAK: f32 = 1e-6;
/// Floats scaled as 32-bit integers stay under this; anything louder would overflow a filter.
const LOUDEST_SAMPLE: f32 = 1e10;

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

pub(crate) fn check_rate(rate: f64) -> std::result::Result<(), Problem> {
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
    wav::is_wav(start) || other::container(start).is_some()
}

trait Decode {
    /// Puts some whole frames into the empty `interleaved`, or none at the end.
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> std::result::Result<(), Problem>;
}

/// Opens a file that is not a folder, a device or empty. A pipe would block for ever.
pub(crate) fn open_file(path: &Path) -> std::result::Result<std::fs::File, Problem> {
    match std::fs::metadata(path)? {
        it if it.is_dir() => refuse!("is a folder, not a file."),
        it if !it.is_file() => refuse!("is not an ordinary file."),
        it if it.len() == 0 => refuse!("is empty."),
        _ => Ok(std::fs::File::open(path)?),
    }
}

/// Reads a file piece by piece.
pub struct Reader {
    pub format: Format,
    path: PathBuf,
    decoder: Box<dyn Decode>,
    interleaved: Vec<f32>,
    frames_read: usize,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Box::new(open_file(path).map_err(|it| it.of(path))?), path)
    }

    /// Reads from memory. `name` is for errors.
    pub fn from_bytes(bytes: Vec<u8>, name: &Path) -> Result<Self> {
        Self::new(Box::new(std::io::Cursor::new(bytes)), name)
    }

    fn new(mut source: Box<dyn MediaSource>, path: &Path) -> Result<Self> {
        let open = || -> std::result::Result<(Format, Box<dyn Decode>), Problem> {
            let mut start = Vec::new();
            source.by_ref().take(4).read_to_end(&mut start)?;
            source.rewind()?;
            if wav::is_wav(&start) {
                return wav::Wav::open(source).map(|(format, it)| (format, Box::new(it) as _));
            }
            let container = other::container(&start).ok_or_else(not_audio)?;
            other::Other::open(source, container).map(|(format, it)| (format, Box::new(it) as _))
        };
        let (format, decoder) = open().map_err(|it| it.of(path))?;
        Ok(Self { format, path: path.to_owned(), decoder, interleaved: Vec::new(), frames_read: 0 })
    }

    /// Appends the next frames of the file's first channels to `channels`. Returns how many, which
    /// is 0 at the end.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        self.interleaved.clear();
        self.decoder.decode(&mut self.interleaved).map_err(|it| it.of(&self.path))?;
        let stride = self.format.channels;
        if let Some(at) =
            self.interleaved.iter().position(|it| it.is_nan() || it.abs() > LOUDEST_SAMPLE)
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

    /// The first two channels, whole. `what` names the kind of file that is limited.
    fn read_all(mut self, (most_seconds, most_frames): (f64, usize), what: &str) -> Result<Audio> {
        let rate = f64::from(self.format.rate);
        let most_frames = ((most_seconds * rate) as usize).min(most_frames);
        let mut channels = vec![Vec::new(); self.format.channels.min(2)];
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
        self.read_all((limits::RECORDING_SECONDS, limits::RECORDING_FRAMES), "a recording")
    }

    /// The whole file as a cabinet or room.
    pub fn into_response(self) -> Result<ImpulseResponse> {
        let path = self.path.clone();
        let Audio { rate, channels, .. } = self
            .read_all((limits::RESPONSE_SECONDS, limits::RESPONSE_FRAMES), "an impulse response")?;
        checked_response(rate, channels).map_err(|it| it.of(path))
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

pub(crate) fn checked_response(
    rate: f64,
    mut channels: Vec<Vec<f32>>,
) -> std::result::Result<ImpulseResponse, Problem> {
    if channels.iter().all(|it| peak(it) < SILENT_PEAK) {
        refuse!("is silent, so it is no impulse response.");
    }
    if channels.iter().any(|it| it.len() != channels[0].len() || peak(it) > LOUDEST_SAMPLE) {
        return Err(Problem::damaged("its channels differ in length or are absurdly loud"));
    }
    // Mono that was exported as stereo would cost twice for nothing.
    channels.dedup();
    Ok(ImpulseResponse { rate, channels })
}
