//! How audio is laid out as it passes through a rig.

/// The most frames that pass through the stages at once; scratch space has this size.
pub const CHUNK: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Mono,
    MonoToStereo,
    Stereo,
}

impl Layout {
    pub fn inputs(self) -> usize {
        if self == Self::Stereo { 2 } else { 1 }
    }

    pub fn outputs(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }
}

/// Both channels in pieces of `CHUNK`. An empty `right` gives empty pieces.
pub(crate) fn chunks<'a>(
    left: &'a mut [f32],
    right: &'a mut [f32],
) -> impl Iterator<Item = [&'a mut [f32]; 2]> {
    let mut right = right.chunks_mut(CHUNK);
    left.chunks_mut(CHUNK).map(move |left| [left, right.next().unwrap_or_default()])
}

/// Left and right. The right is empty for a mono output.
pub type Pair<'a> = [&'a mut [f32]; 2];

/// Room for `N` channels of one chunk.
pub struct Scratch<const N: usize>([[f32; CHUNK]; N]);

impl<const N: usize> Default for Scratch<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Scratch<N> {
    pub fn new() -> Self {
        Self([[0.0; CHUNK]; N])
    }

    /// Slices as long as `channels`. They are not cleared, so only a new `Scratch` gives zeros.
    pub fn sized_like(&mut self, channels: &[&mut [f32]; N]) -> [&mut [f32]; N] {
        let mut lengths = channels.iter().map(|channel| channel.len());
        self.0.each_mut().map(|room| &mut room[..lengths.next().unwrap_or(0)])
    }

    pub fn copy_of(&mut self, channels: &[&mut [f32]; N]) -> [&mut [f32]; N] {
        let mut copy = self.sized_like(channels);
        copy.iter_mut().zip(channels).for_each(|(copy, channel)| copy.copy_from_slice(channel));
        copy
    }
}

pub(crate) fn add(sums: &mut Pair, terms: &Pair) {
    for (sums, terms) in sums.iter_mut().zip(terms) {
        sums.iter_mut().zip(terms.iter()).for_each(|(sum, term)| *sum += term);
    }
}

/// Counts how long a signal has stayed under -120 dBFS. The newest chunk does not add to the count,
/// but a louder sample in it resets the count.
#[derive(Clone, Copy)]
pub struct Silence {
    earlier_frames: usize,
    chunk_frames: usize,
}

impl Silence {
    pub const ENDLESS: Self = Self { earlier_frames: usize::MAX, chunk_frames: 0 };

    /// The next chunk.
    pub fn hear(&mut self, channels: &Pair) {
        self.earlier_frames = self.earlier_frames.saturating_add(self.chunk_frames);
        self.chunk_frames = channels[0].len();
        self.hear_also(channels);
    }

    /// Another signal, during the same chunk.
    pub fn hear_also(&mut self, channels: &Pair) {
        let is_loud = |any: bool, sample: &f32| any | (sample.abs() > 1e-6);
        if channels.iter().any(|channel| channel.iter().fold(false, is_loud)) {
            (self.earlier_frames, self.chunk_frames) = (0, 0);
        }
    }

    pub fn has_lasted(&self, frames: usize) -> bool {
        self.earlier_frames > frames
    }
}
