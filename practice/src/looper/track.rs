//! A loop's audio, in pages, so that it takes only the memory that it needs.
//!
//! Copies of a track share their pages until one is written to. The audio thread neither makes nor
//! frees a page: it takes them from one queue, and gives them back through another.

use std::sync::Arc;

use rtrb::{Consumer, Producer, PushError};

use crate::Frame;

pub const PAGE_FRAMES: usize = 16_384;

pub type Page = Arc<[Frame]>;

pub fn silent_page() -> Page {
    vec![[0.0; 2]; PAGE_FRAMES].into()
}

/// The audio thread's ends of the queues.
pub struct Pages {
    /// All are silent.
    pub fresh: Consumer<Page>,
    pub spent: Producer<Page>,
    /// A page was wanted, and there was none.
    pub has_run_out: bool,
}

impl Pages {
    fn give_back(&mut self, page: Option<Page>) {
        if let Some(Err(PushError::Full(page))) = page.map(|page| self.spent.push(page)) {
            // It has room for every track several times over. A leak is still better than a dropout.
            std::mem::forget(page);
        }
    }
}

/// A missing page is silent.
pub struct Track(Vec<Option<Page>>);

impl Track {
    pub fn new(most_pages: usize) -> Self {
        Self(Vec::with_capacity(most_pages))
    }

    pub fn pages(&self) -> &[Option<Page>] {
        &self.0
    }

    pub fn get(&self, frame: usize) -> Frame {
        match self.0.get(frame / PAGE_FRAMES) {
            Some(Some(page)) => page[frame % PAGE_FRAMES],
            _ => [0.0; 2],
        }
    }

    /// From `frame` to the end of its page. `None` if there is no memory for it.
    pub fn writable(&mut self, frame: usize, pages: &mut Pages) -> Option<&mut [Frame]> {
        let index = frame / PAGE_FRAMES;
        if index >= self.0.len() && index < self.0.capacity() {
            self.0.resize(index + 1, None);
        }
        let page = self.0.get_mut(index)?;
        if page.as_mut().and_then(Arc::get_mut).is_none() {
            let Ok(mut fresh) = pages.fresh.pop() else {
                pages.has_run_out = true;
                return None;
            };
            if let (Some(old), Some(new)) = (&page, Arc::get_mut(&mut fresh)) {
                new.copy_from_slice(old);
            }
            pages.give_back(page.replace(fresh));
        }
        Some(&mut Arc::get_mut(page.as_mut()?)?[frame % PAGE_FRAMES..])
    }

    pub fn clear(&mut self, pages: &mut Pages) {
        self.0.drain(..).for_each(|page| pages.give_back(page));
    }

    /// `other` was made with the same room.
    pub fn share(&mut self, other: &Self, pages: &mut Pages) {
        self.clear(pages);
        self.0.extend_from_slice(&other.0);
    }
}
