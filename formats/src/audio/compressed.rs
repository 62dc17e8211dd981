//! FLAC, MP3 and Apple Lossless, through symphonia.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::{Decode, Format};
use crate::Problem;

pub struct Compressed {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    channels: usize,
    /// By the header's count. Decoding stops there, since a tag at the end could pass for audio.
    frames_left: u64,
    packet: Vec<f32>,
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
    pub fn open(source: Box<dyn MediaSource>) -> Result<(Format, Self), Problem> {
        let (format, compressed) = guarded(|| {
            let stream = MediaSourceStream::new(source, Default::default());
            let probe = symphonia::default::get_probe();
            let reader =
                probe.probe(&Default::default(), stream, Default::default(), Default::default())?;
            let no_audio = || Error::Unsupported("no audio track");
            let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
            let codec =
                track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_audio)?;
            let bits =
                codec.bits_per_sample.map(|bits| format!(", {bits}-bit")).unwrap_or_default();
            let container = match reader.format_info().short_name {
                "caf" => "CAF, Apple Lossless".into(),
                name => name.to_uppercase(),
            };
            let format = Format {
                rate: codec.sample_rate.unwrap_or(0),
                channels: codec.channels.as_ref().map_or(0, |channels| channels.count()),
                frames: track.num_frames,
                description: format!("{container}{bits}"),
            };
            let decoder =
                symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default())?;
            let (channels, frames_left) =
                (format.channels, format.frames.filter(|&frames| frames > 0).unwrap_or(u64::MAX));
            Ok((format, Self { reader, decoder, channels, frames_left, packet: Vec::new() }))
        })?;
        Ok((format.checked()?, compressed))
    }
}

impl Decode for Compressed {
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> Result<(), Problem> {
        guarded(|| {
            while interleaved.is_empty()
                && self.frames_left > 0
                && let Some(packet) = self.reader.next_packet()?
            {
                let audio = self.decoder.decode(&packet)?;
                if audio.samples_interleaved() != audio.frames() * self.channels {
                    return Err(Error::DecodeError("the number of channels changes"));
                }
                self.packet.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut self.packet);
                interleaved.extend(&self.packet);
                self.frames_left = self.frames_left.saturating_sub(audio.frames() as u64);
            }
            Ok(())
        })
    }
}
