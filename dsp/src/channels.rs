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
