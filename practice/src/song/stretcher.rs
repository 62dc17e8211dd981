//! Changing speed and pitch apart, through the timestretch crate.

use timestretch::{
    Parameters, PitchRatio, PreparedSession, ProcessStatus, SessionConfig, SessionError,
    StreamSession, TempoRate,
};

use crate::Frame;
use crate::options::Playback;

pub struct Stretcher {
    session: StreamSession,
    parameters: Parameters,
}

/// What it is doing.
pub enum Step {
    /// It wants this many frames, or fewer, through `supply`.
    Wants(usize),
    Gives(Vec<Frame>),
}

fn parameters_of(playback: &Playback) -> Result<Parameters, SessionError> {
    Ok(Parameters {
        tempo: TempoRate::new(playback.speed_percent / 100.0)?,
        pitch: PitchRatio::from_semitones(playback.pitch_semitones())?,
        ..Parameters::default()
    })
}

impl Stretcher {
    pub fn is_needed_for(playback: &Playback) -> bool {
        playback.speed_percent != 100.0 || playback.pitch_semitones() != 0.0
    }

    pub fn new(playback: &Playback, rate: f64) -> Result<Self, SessionError> {
        // The rate only sets the lengths of its windows. It would convert any other to one of these.
        let rate = if rate > 64_000.0 { 96_000 } else { 48_000 };
        let parameters = parameters_of(playback)?;
        let config = SessionConfig {
            source_sample_rate: rate,
            output_sample_rate: rate,
            parameters,
            ..SessionConfig::default()
        };
        Ok(Self { session: PreparedSession::new(config)?.activate(), parameters })
    }

    pub fn follow(&mut self, playback: &Playback) -> Result<(), SessionError> {
        let parameters = parameters_of(playback)?;
        // If its queue of changes is full, the next call tries again.
        if parameters != self.parameters
            && self.session.schedule(0, self.session.commit_horizon(), parameters).is_ok()
        {
            self.parameters = parameters;
        }
        Ok(())
    }

    /// How many of the frames that it was supplied with have come out.
    pub fn heard_frames(&self) -> u64 {
        self.session.position() as u64
    }

    pub fn supply(&mut self, frames: &[Frame]) -> Result<(), SessionError> {
        let request = self.session.source_request().ok_or(SessionError::InvalidState)?;
        self.session.supply(request, frames.as_flattened()).map(drop)
    }

    /// It gives at most `count` frames.
    pub fn step(&mut self, count: usize) -> Result<Step, SessionError> {
        while self.session.output_ready() == 0 {
            while self.session.next_applied().is_some() {}
            match self.session.advance(1).status {
                ProcessStatus::NeedSource => {
                    let request =
                        self.session.source_request().ok_or(SessionError::InvalidState)?;
                    return Ok(Step::Wants(request.frames));
                }
                ProcessStatus::Fault => {
                    return Err(self.session.fault().unwrap_or(SessionError::InvalidState));
                }
                _ => {}
            }
        }
        let mut frames = vec![[0.0; 2]; count];
        let stamp = self.session.read_output(frames.as_flattened_mut())?;
        self.session.acknowledge(stamp.consumed(stamp.frames)?)?;
        frames.truncate(stamp.frames);
        Ok(Step::Gives(frames))
    }
}

/// A whole song at once, as the player would stretch it. For measurements.
pub fn stretched(
    song: &[Frame],
    rate: f64,
    playback: &Playback,
) -> Result<Vec<Frame>, SessionError> {
    let mut stretcher = Stretcher::new(playback, rate)?;
    let (mut source, mut output) =
        (song.iter().copied().chain(std::iter::repeat([0.0; 2])), Vec::new());
    while stretcher.heard_frames() < song.len() as u64 {
        match stretcher.step(512)? {
            Step::Wants(count) => {
                stretcher.supply(&source.by_ref().take(count).collect::<Vec<_>>())?
            }
            Step::Gives(frames) => output.extend(frames),
        }
    }
    Ok(output)
}
