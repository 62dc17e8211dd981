//! The recorder, and the last two minutes.
//!
//! Frames go from the audio thread to the keeper, which never touches the disk, and on from there
//! through a queue with no limit. So a slow disk loses nothing.

mod take;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};

use take::Take;
pub use take::{Heard, find_interrupted};

use crate::shared::Shared;

const HISTORY_S: f64 = 120.0;
/// So much is gathered for each write. With the keeper's delay, a crash loses under a second.
const WRITE_S: f64 = 0.4;
/// Under -60 dBFS, no one has played.
const QUIETEST_PEAK: f32 = 0.001;

/// What the audio thread sends.
#[derive(Clone, Copy)]
pub enum Event {
    Frame(Heard),
    Start,
    Stop,
}

type Piece = Arc<[Heard]>;

/// The keeper's side.
pub struct Recorder {
    rate: f64,
    events: rtrb::Consumer<Event>,
    history: VecDeque<Piece>,
    history_frames: usize,
    /// To the thread that writes the recording.
    recording: Option<Sender<Piece>>,
}

impl Recorder {
    pub fn new(events: rtrb::Consumer<Event>, rate: f64) -> Self {
        Self { rate, events, history: VecDeque::new(), history_frames: 0, recording: None }
    }

    /// Takes what the audio thread has sent.
    pub fn collect(&mut self, shared: &Arc<Shared>) {
        let mut frames = Vec::with_capacity(self.events.slots());
        while let Ok(event) = self.events.pop() {
            if let Event::Frame(frame) = event {
                frames.push(frame);
                continue;
            }
            self.pass_on(std::mem::take(&mut frames), shared);
            self.recording = matches!(event, Event::Start).then(|| self.start_writing(shared));
        }
        self.pass_on(frames, shared);
    }

    fn pass_on(&mut self, frames: Vec<Heard>, shared: &Shared) {
        if frames.is_empty() {
            return;
        }
        let piece = Piece::from(frames);
        if self.recording.take_if(|writer| writer.send(piece.clone()).is_err()).is_some() {
            shared.ends_recording.store(true, Relaxed);
        }
        if shared.keeps_history.load(Relaxed) {
            self.history_frames += piece.len();
            self.history.push_back(piece);
            let most_frames = (HISTORY_S * self.rate) as usize;
            while let Some(old) =
                self.history.pop_front_if(|old| self.history_frames - old.len() >= most_frames)
            {
                self.history_frames -= old.len();
            }
        }
    }

    /// Saves the history, from a little before its first note.
    pub fn keep_that(&self, shared: &Arc<Shared>) {
        let has_playing =
            |piece: &Piece| piece.iter().any(|frame| frame.guitar.abs() > QUIETEST_PEAK);
        let Some(first) = self.history.iter().position(has_playing) else {
            let reason = match shared.keeps_history.load(Relaxed) {
                true => "Nothing has been played in the last two minutes.",
                false => "Only the Brasa app keeps the last two minutes.",
            };
            return (shared.say)(Err(reason.into()));
        };
        let writer = self.start_writing(shared);
        for piece in self.history.range(first.saturating_sub(2)..) {
            let _ = writer.send(piece.clone());
        }
    }

    /// The take ends when the sender is dropped.
    fn start_writing(&self, shared: &Arc<Shared>) -> Sender<Piece> {
        let ((sender, pieces), rate) = (channel(), self.rate);
        shared.spawn(move |shared| write(shared, &pieces, rate));
        sender
    }
}

fn write(shared: &Shared, pieces: &Receiver<Piece>, rate: f64) -> brasa_formats::Result<()> {
    let mut take = Take::create(&*shared.disk, &shared.home.recordings(), rate as u32)?;
    let mut frames = Vec::new();
    for piece in pieces {
        frames.extend_from_slice(&piece);
        if frames.len() as f64 >= WRITE_S * rate {
            // A disk that has fallen behind catches up in large writes.
            pieces.try_iter().take(200).for_each(|piece| frames.extend_from_slice(&piece));
            take.append(&std::mem::take(&mut frames))?;
        }
    }
    take.append(&frames)?;
    (shared.say)(Ok(take.saved_message()));
    Ok(())
}
