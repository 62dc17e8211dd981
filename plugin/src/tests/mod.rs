//! The editor's main flows, with a host that runs the engine on the test's thread.

mod capture;
mod playing;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use brasa_dsp::rig::Layout;
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::Home;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::editor::{Editor, SMALLEST_SIZE};
use crate::engine::Engine;
use crate::loader::Loader;
use crate::shared::Shared;

const RATE: f64 = 48_000.0;

struct Bench {
    ui: Harness<'static, Editor>,
    engine: Engine,
    shared: Arc<Shared>,
    is_open: Arc<AtomicBool>,
    loader: Loader,
    folder: tempfile::TempDir,
}

impl Bench {
    fn new() -> Self {
        let (folder, is_open) = (tempfile::tempdir().unwrap(), Arc::new(AtomicBool::new(true)));
        let (shared, watched) = (Shared::new(Home(folder.path().into())), is_open.clone());
        let _ = shared.presence.set(Box::new(move || watched.load(Relaxed)));
        let loader = Loader::start(shared.clone());
        let editor = Editor::new(shared.clone(), loader.requests.clone(), None);
        let builder = Harness::builder()
            .with_size(egui::Vec2::from(SMALLEST_SIZE) + egui::Vec2::splat(16.0))
            .with_step_dt(0.03);
        let mut ui = builder
            .with_max_steps(2)
            .build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor);
        let context = ui.ctx.clone();
        ui.state_mut().open(&context);
        ui.run_steps(2);
        Self {
            ui,
            engine: Engine::new(shared.clone(), Layout::Stereo, RATE),
            shared,
            is_open,
            loader,
            folder,
        }
    }

    /// Writes into the user's folder.
    fn write(&self, name: &str, samples: &[f32]) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        audio::write(&path, &[samples], RATE, Depth::Float32).unwrap();
        path
    }

    /// Draws frames until `is_done`, with `audio` before each.
    #[track_caller]
    fn run_until(&mut self, mut audio: impl FnMut(&mut Engine), is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(600), "it never happened");
            audio(&mut self.engine);
            self.ui.step();
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[track_caller]
    fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        self.run_until(|_| (), is_done);
    }

    fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.wait(|it| it.ui.query_all_by_label(label).next().is_some());
        self.ui.get_all_by_label(label).next().unwrap().click();
        self.ui.run_steps(2);
    }

    #[track_caller]
    fn type_into(&mut self, label: &str, text: &str) {
        self.click(label);
        self.ui.event(egui::Event::Text(text.into()));
        self.ui.run_steps(2);
    }

    /// The left output. The engine may not use the allocator.
    fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let mut samples = input.to_vec();
        samples.chunks_mut(256).for_each(|block| process(&mut self.engine, block));
        samples
    }
}

fn process(engine: &mut Engine, left: &mut [f32]) {
    let mut right = left.to_vec();
    nice_assert_no_alloc::assert_no_alloc(|| engine.process(left, &mut right));
}
