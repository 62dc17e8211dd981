//! What the audio thread needs done promptly, and may not do itself. None of it touches the disk.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rtrb::{Consumer, Producer, RingBuffer};

use crate::looper::saving::{self, Parcel};
use crate::looper::track::{PAGE_FRAMES, Page, Pages, silent_page};
use crate::looper::{self, Looper};
use crate::player::Parts;
use crate::recorder::Recorder;
use crate::shared::Shared;
use crate::song::output::{self, Outlet};

/// The audio thread can go on for this long without the keeper.
const SLACK_S: f64 = 1.5;

pub struct Keeper {
    rate: f64,
    fresh: Producer<Page>,
    spent: Consumer<Page>,
    parcels: Consumer<Parcel>,
    /// Of a loop that is on its way to be saved.
    pages: Vec<Option<Page>>,
    pub recorder: Recorder,
}

/// Every queue between the audio thread and the others.
pub fn connect(rate: f64) -> (Keeper, Outlet, Parts) {
    let (most_pages, slack_frames) = (looper::most_pages(rate), (SLACK_S * rate) as usize);
    let (fresh, to_fill) = RingBuffer::new(slack_frames / PAGE_FRAMES + 2);
    let (to_free, spent) = RingBuffer::new(8 * most_pages);
    let (to_save, parcels) = RingBuffer::new(most_pages + 1);
    let (to_record, events) = RingBuffer::new(slack_frames);
    let (outlet, song) = output::connect(rate);
    let looper = Looper::new(Pages { fresh: to_fill, spent: to_free, has_run_out: false }, rate);
    let recorder = Recorder::new(events, rate);
    let keeper = Keeper { rate, fresh, spent, parcels, pages: Vec::new(), recorder };
    (keeper, outlet, Parts { looper, song, parcels: to_save, events: to_record })
}

impl Keeper {
    pub fn tend(&mut self, shared: &Arc<Shared>) {
        while !self.fresh.is_full() {
            let _ = self.fresh.push(silent_page());
        }
        while self.spent.pop().is_ok() {}
        self.recorder.collect(shared);
        while let Ok(parcel) = self.parcels.pop() {
            match parcel {
                Parcel::Page(page) => self.pages.push(page),
                Parcel::Frames(frames) => {
                    let (pages, rate) = (std::mem::take(&mut self.pages), self.rate);
                    shared.spawn(move |shared| {
                        (shared.say)(Ok(saving::save(&shared.home, &pages, frames, rate)?));
                        Ok(())
                    });
                }
            }
        }
        if shared.has_lost_audio.swap(false, Relaxed) {
            (shared.say)(Err(
                "The computer fell behind, and the loop or the recording has a gap.".into()
            ));
        }
    }
}
