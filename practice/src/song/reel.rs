//! Any part of a song, on demand. What was read last is kept, so a loop needs no disk.

use std::collections::VecDeque;

use brasa_formats::Result;

use super::decoder::Decoder;
use crate::Frame;

/// A minute at 48 kHz, in 24 MB.
const KEPT_FRAMES: usize = 3_000_000;
/// Up to here, decoding on is quicker than a seek.
const NEAR_FRAMES: i64 = 100_000;

pub struct Reel {
    pub decoder: Decoder,
    kept: VecDeque<Frame>,
    /// The first frame that can be given without a seek.
    earliest: i64,
    /// Where `kept` ends. `None` until the first packet after a seek has said where it is.
    end: Option<i64>,
    packet: Vec<Frame>,
}

impl Reel {
    pub fn new(decoder: Decoder) -> Self {
        let kept = VecDeque::with_capacity(KEPT_FRAMES);
        Self { decoder, kept, earliest: 0, end: None, packet: Vec::new() }
    }

    /// Returns false at the end of the song.
    fn read_packet(&mut self) -> Result<bool> {
        let Some(start) = self.decoder.read(&mut self.packet)? else { return Ok(false) };
        let end = self.end.unwrap_or(start).saturating_add(self.packet.len() as i64);
        self.end = Some(end);
        self.earliest = self.earliest.max(end.saturating_sub(KEPT_FRAMES as i64));
        let excess = (self.kept.len() + self.packet.len()).saturating_sub(KEPT_FRAMES);
        self.kept.drain(..excess.min(self.kept.len()));
        self.kept.extend(&self.packet);
        Ok(true)
    }

    /// `count` frames from `first` on, or fewer at the end of the song.
    pub fn read(&mut self, first: u64, count: usize) -> Result<Vec<Frame>> {
        let (first, last) = (first.cast_signed(), first.cast_signed() + count as i64);
        let end = self.end.unwrap_or(self.earliest);
        if !(self.earliest..end.saturating_add(NEAR_FRAMES)).contains(&first) {
            self.decoder.seek(first.cast_unsigned())?;
            self.earliest = first;
            self.kept.clear();
            self.end = None;
        }
        while self.end.is_none_or(|end| end < last) && self.read_packet()? {}
        let Some(end) = self.end else { return Ok(Vec::new()) };
        // A stream may begin later than was asked for. The time before that is silent.
        let frame_at = |at: i64| {
            let index = self.kept.len().checked_sub(usize::try_from(end - at).ok()?)?;
            self.kept.get(index).copied()
        };
        Ok((first..last.min(end)).map(|at| frame_at(at).unwrap_or([0.0; 2])).collect())
    }
}
