//! FLAC, MP3 and Apple Lossless, through symphonia. It passes over what is damaged, as a player
//! should, so the frames are counted here to find what it left out.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::{Decode, Format};
use crate::Problem;

/// An MP3's stated length leaves out the header's own packet, and the encoder's delay and padding.
/// Together these are under five packets.
const MP3_UNSTATED_FRAMES: u64 = 5 * 1152;

#[derive(Clone, Copy, PartialEq)]
enum Codec {
    Flac,
    AppleLossless,
    Mp3,
}

pub struct Compressed {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    codec: Codec,
    format: Format,
    frames_decoded: u64,
    /// Of the packets so far.
    longest_packet_frames: u64,
    /// In a lossless stream, where the next packet must start.
    next_start: Option<i64>,
}

/// A decoder's panic on a hostile file must not take a host down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Problem> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(Error::IoError(error))) => Err(error.into()),
        Ok(Err(Error::Unsupported(_))) => Err(super::not_audio()),
        Ok(Err(error)) => Err(Problem::damaged(error)),
        Err(_) => Err(Problem::damaged("its header contradicts itself")),
    }
}

impl Compressed {
    /// `mpeg_seconds` is the length of the MP3 frames that `source` holds.
    pub fn open(
        source: Box<dyn MediaSource>,
        mpeg_seconds: f64,
    ) -> Result<(Format, Self), Problem> {
        let compressed = guarded(|| Self::probe(source))?;
        let format = compressed.format.clone().checked()?;
        let rate = f64::from(format.rate);
        // symphonia would end the audio where the header says.
        if let (Codec::Mp3, Some(stated)) = (compressed.codec, format.frames)
            && mpeg_seconds * rate > (stated + MP3_UNSTATED_FRAMES) as f64
        {
            let stated_seconds = stated as f64 / rate;
            return Err(Problem::damaged(format!(
                "it holds {mpeg_seconds:.1} s, but its header says {stated_seconds:.1} s"
            )));
        }
        Ok((format, compressed))
    }

    fn probe(source: Box<dyn MediaSource>) -> Result<Self, Error> {
        let stream = MediaSourceStream::new(source, Default::default());
        let probe = symphonia::default::get_probe();
        let reader =
            probe.probe(&Default::default(), stream, Default::default(), Default::default())?;
        let no_audio = || Error::Unsupported("no audio track");
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
        let parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
        let bits = parameters.bits_per_sample.map(|bits| format!(", {bits}-bit"));
        let (codec, container) = match reader.format_info().short_name {
            "caf" => (Codec::AppleLossless, "CAF, Apple Lossless".into()),
            "flac" => (Codec::Flac, "FLAC".into()),
            name => (Codec::Mp3, name.to_uppercase()),
        };
        let format = Format {
            rate: parameters.sample_rate.unwrap_or(0),
            channels: parameters.channels.as_ref().map_or(0, |channels| channels.count()),
            // An encoder that writes to a pipe leaves the length at 0.
            frames: track.num_frames.filter(|&frames| frames > 0),
            description: container + &bits.unwrap_or_default(),
        };
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default())?;
        let next_start = (codec == Codec::Flac).then_some(0);
        let (frames_decoded, longest_packet_frames) = (0, 0);
        Ok(Self {
            reader,
            decoder,
            codec,
            format,
            frames_decoded,
            longest_packet_frames,
            next_start,
        })
    }

    /// Where the packet starts, in frames. `None` at the end.
    fn decode_packet(&mut self, interleaved: &mut Vec<f32>) -> Result<Option<i64>, Error> {
        // What follows an MP3's last frame could pass for audio.
        let is_complete = self.format.frames.is_some_and(|stated| self.frames_decoded >= stated);
        if is_complete && self.codec != Codec::Flac {
            return Ok(None);
        }
        let packet = match self.reader.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(None),
            Err(Error::IoError(error))
                if error.kind() == std::io::ErrorKind::UnexpectedEof && is_complete =>
            {
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        let audio = self.decoder.decode(&packet)?;
        if audio.samples_interleaved() != audio.frames() * self.format.channels {
            return Err(Error::DecodeError("the number of channels changes"));
        }
        interleaved.resize(audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(interleaved);
        Ok(Some(packet.pts.get()))
    }

    fn missing_audio(&self) -> Problem {
        let seconds = self.frames_decoded as f64 / f64::from(self.format.rate);
        Problem::damaged(format!("audio is missing at {seconds:.2} s"))
    }

    /// At the end of the stream.
    fn check_nothing_is_left(&self) -> Result<(), Problem> {
        let slack = match self.codec {
            Codec::Flac => 0,
            // Some programs count the last packet as a whole one.
            Codec::AppleLossless => self.longest_packet_frames.saturating_sub(1),
            // Some count the frame that holds the header, and the decoder has a delay of its own.
            Codec::Mp3 => 2 * self.longest_packet_frames,
        };
        match self.format.frames {
            Some(stated) if self.frames_decoded + slack < stated => Err(self.missing_audio()),
            _ => Ok(()),
        }
    }
}

impl Decode for Compressed {
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> Result<(), Problem> {
        while interleaved.is_empty() {
            let Some(start) = guarded(|| self.decode_packet(interleaved))? else {
                return self.check_nothing_is_left();
            };
            if self.next_start.is_some_and(|expected| expected != start) {
                return Err(self.missing_audio());
            }
            let frames = (interleaved.len() / self.format.channels) as u64;
            self.next_start = (self.codec != Codec::Mp3).then_some(start + frames as i64);
            self.frames_decoded += frames;
            self.longest_packet_frames = self.longest_packet_frames.max(frames);
        }
        Ok(())
    }
}
