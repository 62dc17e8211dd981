//! Reading a song's file, through symphonia. As a player should, it passes over what is damaged.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use brasa_formats::{Problem, Result, audio};
use symphonia_core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia_core::codecs::registry::CodecRegistry;
use symphonia_core::errors::Error;
use symphonia_core::formats::probe::Probe;
use symphonia_core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia_core::io::{MediaSource, MediaSourceStream};
use symphonia_core::units::Timestamp;

use crate::Frame;
use crate::disk::{Disk, File};

/// In lower case.
pub const EXTENSIONS: &[&str] =
    &["mp3", "wav", "flac", "ogg", "oga", "m4a", "mp4", "aac", "aif", "aiff"];
/// A lossy decoder needs some packets before it gives the right sound.
const RUN_UP_S: f64 = 0.25;

static FORMATS: LazyLock<Probe> = LazyLock::new(|| {
    let mut probe = Probe::new();
    probe.register_format::<symphonia_bundle_flac::FlacReader<'_>>();
    probe.register_format::<symphonia_bundle_mp3::MpaReader<'_>>();
    probe.register_format::<symphonia_codec_aac::AdtsReader<'_>>();
    probe.register_format::<symphonia_format_isomp4::IsoMp4Reader<'_>>();
    probe.register_format::<symphonia_format_ogg::OggReader<'_>>();
    probe.register_format::<symphonia_format_riff::AiffReader<'_>>();
    probe.register_format::<symphonia_format_riff::WavReader<'_>>();
    probe.register_metadata::<symphonia_metadata::id3v2::Id3v2Reader<'_>>();
    probe
});

static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
    let mut codecs = CodecRegistry::new();
    codecs.register_audio_decoder::<symphonia_bundle_flac::FlacDecoder>();
    codecs.register_audio_decoder::<symphonia_bundle_mp3::MpaDecoder>();
    codecs.register_audio_decoder::<symphonia_codec_aac::AacDecoder>();
    codecs.register_audio_decoder::<symphonia_codec_alac::AlacDecoder>();
    codecs.register_audio_decoder::<symphonia_codec_pcm::PcmDecoder>();
    codecs.register_audio_decoder::<symphonia_codec_vorbis::VorbisDecoder>();
    codecs
});

struct Source {
    file: Box<dyn File>,
    bytes: u64,
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for Source {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.bytes)
    }
}

fn problem_of(error: Error) -> Problem {
    match error {
        Error::IoError(error) => error.into(),
        Error::Unsupported(_) => Problem::new(
            "is not a song that Brasa plays. Convert it to MP3, WAV, FLAC, Ogg Vorbis or AAC.",
        ),
        other => Problem::damaged(other),
    }
}

pub struct Decoder {
    disk: Arc<dyn Disk>,
    pub path: PathBuf,
    pub bytes: u64,
    pub rate: f64,
    /// For an MP3 it may be a guess.
    pub stated_frames: Option<u64>,
    pub is_length_exact: bool,
    /// Of the packets so far, where the first damaged one starts.
    pub first_damage: Option<i64>,
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    frames_per_tick: f64,
    /// Packets that end before this frame are not decoded.
    skips_to: i64,
    interleaved: Vec<f32>,
}

impl Decoder {
    pub fn open(disk: Arc<dyn Disk>, path: &Path) -> Result<Self> {
        Self::try_open(disk, path).map_err(|problem| problem.of(path))
    }

    fn try_open(disk: Arc<dyn Disk>, path: &Path) -> std::result::Result<Self, Problem> {
        let mut file = disk.open(path)?;
        let bytes = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        let stream = MediaSourceStream::new(Box::new(Source { file, bytes }), Default::default());
        let reader =
            FORMATS.probe(&Default::default(), stream, Default::default(), Default::default());
        let reader = reader.map_err(problem_of)?;
        let no_audio = || problem_of(Error::Unsupported("no audio"));
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
        let parameters =
            track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(no_audio)?;
        // Trimming would cut an MP3 off where its length was guessed to end.
        let untrimmed = AudioDecoderOptions::default().gapless(false);
        let decoder = CODECS.make_audio_decoder(parameters, &untrimmed).map_err(problem_of)?;
        let rate = f64::from(decoder.codec_params().sample_rate.unwrap_or(0));
        audio::check_rate(rate)?;
        let tick_s =
            track.time_base.map(|base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
        let is_guessed =
            ["mp3", "aac"].contains(&reader.format_info().short_name) && track.delay.is_none();
        Ok(Self {
            disk,
            path: path.into(),
            bytes,
            rate,
            stated_frames: track.num_frames.filter(|&frames| frames > 0),
            is_length_exact: !is_guessed,
            first_damage: None,
            track: track.id,
            frames_per_tick: tick_s.map_or(1.0, |tick_s| tick_s * rate),
            reader,
            decoder,
            skips_to: i64::MIN,
            interleaved: Vec::new(),
        })
    }

    /// The next packet that is read starts at `frame`, or a little before.
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        let early = frame.cast_signed() - (RUN_UP_S * self.rate) as i64;
        let ts = Timestamp::from((early as f64 / self.frames_per_tick) as i64);
        let to = SeekTo::Timestamp { ts, track_id: self.track };
        // A file whose length is unknown or misstated is gone through from its start.
        if early <= 0 || self.reader.seek(SeekMode::Accurate, to).is_err() {
            *self = Self::open(self.disk.clone(), &self.path)?;
        }
        self.decoder.reset();
        self.skips_to = early;
        Ok(())
    }

    /// Puts the next packet into `frames`, and returns the frame at which it starts. That is
    /// negative for an encoder's lead-in. `None` at the end.
    pub fn read(&mut self, frames: &mut Vec<Frame>) -> Result<Option<i64>> {
        frames.clear();
        loop {
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) => packet,
                Err(Error::IoError(error)) if error.kind() != io::ErrorKind::UnexpectedEof => {
                    return Err(Problem::from(error).of(&self.path));
                }
                Ok(None) | Err(_) => return Ok(None),
            };
            let start = (packet.pts.get() as f64 * self.frames_per_tick).round() as i64;
            let length = (packet.block_dur().get() as f64 * self.frames_per_tick).min(self.rate);
            if packet.track_id != self.track || start.saturating_add(length as i64) < self.skips_to
            {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(audio) if audio.frames() > 0 => {
                    self.interleaved.resize(audio.samples_interleaved(), 0.0);
                    audio.copy_to_slice_interleaved(&mut self.interleaved);
                    let channels = (self.interleaved.len() / audio.frames()).max(1);
                    frames.extend(self.interleaved.chunks_exact(channels).map(in_stereo));
                }
                Ok(_) => continue,
                Err(_) => {
                    self.first_damage.get_or_insert(start);
                    frames.resize(length as usize, [0.0; 2]);
                }
            }
            return Ok(Some(start));
        }
    }
}

/// Of surround sound, the front three channels.
fn in_stereo(channels: &[f32]) -> Frame {
    let frame = match *channels {
        [left, right] | [left, right, _, _] => [left, right],
        [left, right, centre, ..] => [left + 0.7 * centre, right + 0.7 * centre],
        [mono] => [mono; 2],
        [] => [0.0; 2],
    };
    frame.map(|sample| if sample.is_finite() { sample.clamp(-4.0, 4.0) } else { 0.0 })
}

/// Up to `most_s` of a file in any format that the song player takes, in mono, and its rate.
pub fn read_start(path: &Path, most_s: f64) -> Result<(Vec<f32>, f64)> {
    let mut decoder = Decoder::open(Arc::new(crate::disk::RealDisk), path)?;
    let (mut samples, mut frames) = (Vec::new(), Vec::new());
    while (samples.len() as f64) < most_s * decoder.rate && decoder.read(&mut frames)?.is_some() {
        samples.extend(frames.iter().map(|[left, right]| 0.5 * (left + right)));
    }
    match decoder.first_damage {
        Some(_) => Err(Problem::damaged("some of its audio cannot be decoded").of(path)),
        None => Ok((samples, decoder.rate)),
    }
}
