//! Timing the editor's frames, for `cargo xtask bench`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use brasa_dsp::rig::Layout;
use brasa_formats::home::Home;
use egui::{Event, Pos2, RawInput, Rect};

use super::{Editor, Page, USUAL_SIZE};
use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::{Edit, Place, Program};

const FRAMES: usize = 600;
/// A factory preset with two cabinets.
const BLENDED_PRESET: usize = 8;

/// For each scene, the microseconds of each frame, from its input to its triangles. The `cabinets`
/// in `home` are listed, scrolled and searched.
pub fn time_frames(home: PathBuf) -> Vec<(&'static str, Vec<f64>)> {
    let instance = Instance::new(Home(home), None, Fault::default());
    let mut engine = instance.start_engine(Layout::Mono, 48e3).expect("the default rig plays");
    let (mut editor, context) = (Editor::new(instance.clone(), None), egui::Context::default());
    editor.open(&context);
    editor.context.edit(Edit::GoTo(Program::Number(BLENDED_PRESET)));
    let (started, riff) = (Instant::now(), brasa_dsp::strings::riff(48e3));
    let mut blocks = riff.chunks(256).cycle();
    let mut frame = |editor: &mut Editor, lays_out: bool| {
        engine.process(&mut blocks.next().unwrap_or_default().to_vec(), &mut []);
        std::thread::sleep(Duration::from_millis(5));
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, USUAL_SIZE.into())),
            time: Some(started.elapsed().as_secs_f64()),
            events: vec![Event::PointerMoved(Pos2::new(200.0, 400.0))],
            ..Default::default()
        };
        let began = Instant::now();
        if lays_out {
            let mut output = context.run_ui(input, |ui| _ = editor.show(ui, 1.0));
            output.textures_delta.clear();
            std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), 1.0));
        }
        editor.poll();
        std::hint::black_box(editor.meters());
        1e6 * began.elapsed().as_secs_f64()
    };
    type Scene = (&'static str, fn(&mut Editor, usize));
    let scenes: [Scene; 6] = [
        ("the amp", |_, _| ()),
        ("MIDI", |editor, _| editor.page = Page::Midi),
        ("Practice", |editor, _| editor.page = Page::Practice),
        ("two cabinets, while 20,000 files are listed", |editor, frame| {
            if frame % 100 == 0 {
                let own = editor.context.instance.home.cabinets();
                editor.browsers.open_folder(Place::Cabinet(0), Some(own), &mut editor.context);
                editor.select(Place::Cabinet(0));
            }
        }),
        ("two cabinets, while they are searched", |editor, frame| {
            editor.browsers.cabinets.search = "v30 sm57 cap 1"[..=frame / 4 % 14].into();
        }),
        ("idle: the meters alone", |_, _| ()),
    ];
    // The first frames draw the glyphs.
    (0..20).for_each(|_| _ = frame(&mut editor, true));
    let time = |(name, change): Scene| {
        let mut time = |index| {
            change(&mut editor, index);
            frame(&mut editor, !name.starts_with("idle"))
        };
        (name, (0..FRAMES).map(&mut time).collect())
    };
    scenes.into_iter().map(time).collect()
}
