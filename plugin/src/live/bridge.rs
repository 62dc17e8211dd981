//! Carries input to the output's callback where a driver has one callback for each.
//!
//! It adds no delay of its own: it starts empty, grows only by what the output had to wait, and
//! throws away whatever went unused for a whole second.

pub struct Inlet(rtrb::Producer<[f32; 2]>);

pub struct Outlet {
    frames: rtrb::Consumer<[f32; 2]>,
    /// The least that was left over after a callback, in this second.
    least_spare: usize,
    frames_into_second: usize,
    rate: usize,
    /// Held through a gap, which clicks less than silence.
    last: [f32; 2],
}

pub fn new(rate: usize) -> (Inlet, Outlet) {
    let (producer, frames) = rtrb::RingBuffer::new(rate);
    // The first callback trims too, since the input may have started long before.
    (
        Inlet(producer),
        Outlet { frames, least_spare: usize::MAX, frames_into_second: rate, rate, last: [0.0; 2] },
    )
}

impl Inlet {
    /// Frames that do not fit are lost, which happens only while the output has stalled.
    pub fn write(&mut self, frames: impl Iterator<Item = [f32; 2]>) {
        frames.for_each(|frame| _ = self.0.push(frame));
    }
}

impl Outlet {
    /// Once per callback, with the frames that it will read.
    pub fn begin(&mut self, frames: usize) {
        self.least_spare = self.least_spare.min(self.frames.slots().saturating_sub(frames));
        self.frames_into_second += frames;
        if self.frames_into_second >= self.rate {
            let _ = self.frames.read_chunk(self.least_spare).map(|chunk| chunk.commit_all());
            (self.least_spare, self.frames_into_second) = (usize::MAX, 0);
        }
    }

    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            self.last = self.frames.pop().unwrap_or(self.last.map(|sample| 0.99 * sample));
            [*left, *right] = self.last;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn callbacks_of_unequal_size_settle_to_no_gap_and_the_least_delay() {
        let (mut inlet, mut outlet) = super::new(4800);
        let (mut written, mut heard) = (0, Vec::new());
        for time in (3000..30_000).step_by(32) {
            while written + 96 <= time {
                inlet.write((written..written + 96).map(|frame| [frame as f32; 2]));
                written += 96;
            }
            let (mut left, mut right) = ([0.0; 32], [0.0; 32]);
            outlet.begin(32);
            outlet.read(&mut left, &mut right);
            heard.push(time as f32 - left[0]);
        }
        let delays = &heard[300..];
        assert!(
            delays.iter().all(|&delay| delay == delays[0] && delay <= 96.0 + 32.0),
            "{delays:?}"
        );
    }
}
