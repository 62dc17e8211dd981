//! The editor's main flows, with a host that runs the engine on the test's thread.

mod bouncing;
mod browsing;
mod capture;
mod chain;
mod closing;
mod covers;
mod effects;
mod faults;
mod gate;
mod looking;
mod playing;
mod practice;
mod presets;
mod screen_reader;
mod stage;
mod tasks;

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use brasa_dsp::rig::Layout;
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::Home;
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::audio::{Engine, Pace};
use crate::editor::{DroppedPath, Editor, Keys, USUAL_SIZE};
use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::{Listener, Setup};

pub const RATE: f64 = 48_000.0;

/// An instance and its engine, with a user folder of their own.
pub struct Bench {
    pub engine: Engine,
    pub instance: Instance,
    folder: tempfile::TempDir,
}

impl Bench {
    pub fn new() -> Self {
        Self::heard_by(None)
    }

    fn heard_by(host: Option<Arc<dyn Listener>>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let instance = Instance::new(Home(folder.path().into()), host, Fault::default());
        Self { engine: instance.start_engine(Layout::Stereo, RATE).unwrap(), instance, folder }
    }

    /// The left output. The engine may not use the allocator.
    pub fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let mut samples = input.to_vec();
        samples.chunks_mut(256).for_each(|block| process(&mut self.engine, block));
        samples
    }

    pub fn playing(&self) -> Setup {
        self.instance.store.settled().project.playing
    }
}

struct EditorBench {
    /// The editor, and the keys that it last asked for.
    ui: Harness<'static, (Editor, Keys)>,
    bench: Bench,
    clicks: usize,
}

impl Deref for EditorBench {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl DerefMut for EditorBench {
    fn deref_mut(&mut self) -> &mut Bench {
        &mut self.bench
    }
}

impl EditorBench {
    fn new() -> Self {
        Self::on(Bench::new())
    }

    fn on(bench: Bench) -> Self {
        let state = (Editor::new(bench.instance.clone(), None), Keys::None);
        let show = |ui: &mut egui::Ui, (editor, keys): &mut (Editor, Keys)| {
            editor.poll();
            *keys = editor.show(ui, 1.0).keys;
        };
        let mut ui = harness(show, state);
        let context = ui.ctx.clone();
        ui.state_mut().0.open(&context);
        ui.run_steps(2);
        Self { ui, bench, clicks: 0 }
    }

    /// As a window does, which then draws no more.
    fn hide(&mut self) {
        self.instance.monitor.set_watched(false);
        self.ui.state_mut().0.hide();
    }

    /// Writes into the user's folder.
    fn write(&self, name: &str, samples: &[f32]) -> PathBuf {
        let path = self.folder.path().join(name.replace('/', std::path::MAIN_SEPARATOR_STR));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        audio::write(&path, &[samples], RATE, Depth::Float32).unwrap();
        path
    }

    /// Draws frames until `is_done`, with `audio` before each.
    #[track_caller]
    fn run_until(&mut self, mut audio: impl FnMut(&mut Engine), is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(300), "it never happened");
            audio(&mut self.engine);
            self.ui.step();
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[track_caller]
    fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        self.run_until(|_| (), is_done);
    }

    /// What is only spoken has a box of one point, and does not count.
    fn shows(&self, text: &str) -> bool {
        let is_spoken_only = |area: egui::accesskit::Rect| area.size() == (1.0, 1.0).into();
        let mut nodes = self.ui.query_all_by_label_contains(text);
        nodes.any(|node| !node.accesskit_node().raw_bounds().is_some_and(is_spoken_only))
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        // What is still on its way could move the control.
        self.instance.store.settled();
        self.ui.step();
        self.wait(|bench| bench.ui.query_all_by_label(label).next().is_some());
        self.ui.get_all_by_label(label).next().unwrap().click();
        self.clicks += 1;
        self.ui.run_steps(2);
        self.instance.store.settled();
        self.ui.step();
    }

    #[track_caller]
    fn click_all(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn press(&mut self, key: egui::Key) {
        self.ui.key_press(key);
        self.ui.run_steps(2);
        self.instance.store.settled();
        self.ui.step();
    }

    /// From the middle of the control with this `label`, in two moves with a long pause between.
    fn drag(&mut self, label: &str, by: egui::Vec2) {
        let start = self.ui.get_by_label(label).rect().center();
        self.ui.hover_at(start);
        self.ui.drag_at(start);
        for share in [0.5, 1.0] {
            self.ui.hover_at(start + share * by);
            self.ui.run_steps(25);
        }
        self.ui.drop_at(start + by);
        self.ui.run_steps(2);
        self.instance.store.settled();
        self.ui.step();
    }

    /// The name of what is in a cabinet's slot.
    fn cabinet_in(&self, side: usize) -> String {
        self.playing().loadout.cabinets[side].as_ref().map_or(String::new(), |own| own.name.clone())
    }

    /// Over the control with this `label`.
    fn drop_files(&mut self, paths: &[PathBuf], label: &str) {
        let place = self.ui.get_by_label(label).rect().center();
        self.ui.input_mut().events.push(egui::Event::PointerMoved(place));
        let files = paths.iter().map(|path| Arc::new(DroppedPath(path.clone())) as _);
        self.ui.input_mut().dropped_files.extend(files);
        self.ui.step();
    }

    #[track_caller]
    fn type_into(&mut self, label: &str, text: &str) {
        self.click(label);
        self.ui.event(egui::Event::Text(text.into()));
        self.ui.run_steps(2);
    }
}

/// A window of the editor's usual size.
fn harness<T>(show: impl FnMut(&mut egui::Ui, &mut T) + 'static, state: T) -> Harness<'static, T> {
    Harness::builder()
        .with_size(egui::Vec2::from(USUAL_SIZE) + egui::Vec2::splat(16.0))
        .with_step_dt(0.03)
        .with_max_steps(2)
        .build_ui_state(show, state)
}

fn process(engine: &mut Engine, left: &mut [f32]) {
    let mut right = left.to_vec();
    nice_assert_no_alloc::assert_no_alloc(|| engine.process(left, &mut right));
}
