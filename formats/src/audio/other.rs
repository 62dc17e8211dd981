//! AIFF and FLAC, through symphonia.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::{Decode, Format};
use crate::Problem;

/// The container's name, if these first bytes are one that is read here.
pub fn container(start: &[u8]) -> Option<&'static str> {
    let known: [(&[u8], _); 3] = [(b"FORM", "AIFF"), (b"fLaC", "FLAC"), (b"ID3", "FLAC")];
    known.into_iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, name)| name)
}

pub struct Other {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    channels: usize,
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

impl Other {
    pub fn open(source: Box<dyn MediaSource>, container: &str) -> Result<(Format, Self), Problem> {
        let (format, other) = guarded(|| {
            let stream = MediaSourceStream::new(source, Default::default());
            let probe = symphonia::default::get_probe();
            let reader =
                probe.probe(&Default::default(), stream, Default::default(), Default::default())?;
            let no_audio = || Error::Unsupported("no audio track");
            let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
            let codec =
                track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(no_audio)?;
            let bits = codec.bits_per_sample.map(|it| format!(", {it}-bit")).unwrap_or_default();
            let format = Format {
                rate: codec.sample_rate.unwrap_or(0),
                channels: codec.channels.as_ref().map_or(0, |it| it.count()),
                frames: track.num_frames,
                description: format!("{container}{bits}"),
            };
            let decoder =
                symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default())?;
            let channels = format.channels;
            Ok((format, Self { reader, decoder, channels, packet: Vec::new() }))
        })?;
        Ok((format.checked()?, other))
    }
}

impl Decode for Other {
    fn decode(&mut self, interleaved: &mut Vec<f32>) -> Result<(), Problem> {
        guarded(|| {
            while interleaved.is_empty()
                && let Some(packet) = self.reader.next_packet()?
            {
                let audio = self.decoder.decode(&packet)?;
                if audio.samples_interleaved() != audio.frames() * self.channels {
                    return Err(Error::DecodeError("the number of channels changes"));
                }
                self.packet.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut self.packet);
                interleaved.extend(&self.packet);
            }
            Ok(())
        })
    }
}
