//! Saving a loop as a WAV file, while it plays on.

use brasa_formats::audio::{Depth, Writer};
use brasa_formats::home::{Home, new_file_for};

use super::track::{PAGE_FRAMES, Page};

/// The audio thread sends a loop as each of its pages, and then its length.
pub enum Parcel {
    Page(Option<Page>),
    Frames(usize),
}

/// Returns what to tell the user.
pub fn save(
    home: &Home,
    pages: &[Option<Page>],
    frames: usize,
    rate: f64,
) -> brasa_formats::Result<String> {
    let path = new_file_for(&home.recordings(), "Loop", "wav")?;
    let mut writer = Writer::create(&path, rate as u32, 2, Depth::Float32)?;
    for start in (0..frames).step_by(PAGE_FRAMES) {
        let page = pages.get(start / PAGE_FRAMES).and_then(Option::as_ref);
        let side = |side: usize| -> Vec<f32> {
            let sample = |at: usize| page.map_or(0.0, |page| page[at][side]);
            (0..PAGE_FRAMES.min(frames - start)).map(sample).collect()
        };
        writer.write(&[side(0), side(1)])?;
    }
    writer.finish()?;
    Ok(format!("Saved {}", path.display()))
}
