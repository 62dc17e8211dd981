//! The editor. It draws a snapshot of the store and sends it commands, and leaves slow work to the
//! pool.
//!
//! It is laid out only when something has changed. In between, [`Editor::poll`] moves the meters.

mod audition;
#[cfg(feature = "bench")]
pub mod bench;
mod browser;
mod capture;
mod context;
mod control_menu;
mod detail;
pub mod devices;
mod file_page;
mod gains;
mod graph;
mod grip;
mod icons;
mod keyboard;
mod knob;
mod meters;
mod midi;
mod narrator;
mod opening;
mod practice;
mod preset_bar;
mod presets;
mod rack;
mod rig_page;
mod scenes;
mod setlist;
mod shortening;
mod size;
mod slots;
mod spoken;
mod stage;
mod status_bar;
mod supervisor;
mod tap;
mod theme;
mod top_bar;
mod tuner;
mod value_entry;
mod widgets;
mod words;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::model::Position;
pub use context::FRAME_S;
use context::{EditorContext, Intent, Wanted};
use egui::{Key, Rect, Ui, vec2};
pub use keyboard::Keys;
pub use opening::DroppedPath;
pub use size::{LARGEST_SIZE, SMALLEST_SIZE, USUAL_SIZE, opening_size, zoom_for};
pub use supervisor::Supervisor;

use crate::instance::Instance;
use crate::pool::Pool;
use crate::store::{Command, Edit, Place, Program};

const GAP: f32 = 8.0;
const TOP_BAR_HEIGHT: f32 = 44.0;
const STATUS_BAR_HEIGHT: f32 = 38.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Page {
    Rig,
    Practice,
    Capture,
    Midi,
    Stage,
    Audio,
    /// Choosing a file, where the system has no dialog for that.
    File(Wanted),
}

/// What must be drawn again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// Nothing, whatever has changed: the window cannot be seen.
    Hidden,
    None,
    Meters,
    Layout,
}

/// What a frame asks of the window that it is in.
#[derive(Default)]
pub struct WindowRequests {
    pub keys: Keys,
    /// In the window's own points.
    pub size: Option<[f32; 2]>,
    /// The screen is kept awake, and the live app fills it.
    pub is_on_stage: bool,
}

pub struct Editor {
    page: Page,
    /// The tuner covers the page.
    is_tuning: bool,
    /// What the store last said of that. A footswitch changes it there.
    store_is_tuning: bool,
    /// The slot that the browser loads into.
    selected: Place,
    /// The user has asked for the presets. A block that takes no file also selects `Place::Preset`,
    /// and must not bring them up: one click there would replace the whole rig.
    wants_presets: bool,
    rack: rack::Rack,
    browsers: browser::Browsers,
    detail: detail::Detail,
    presets: presets::Presets,
    audition: audition::Audition,
    opening: opening::Opening,
    capture: capture::CapturePage,
    practice: practice::PracticePage,
    tuner: tuner::Tuner,
    scenes: scenes::SceneBar,
    setlist: setlist::SetlistPanel,
    midi: midi::MidiPanel,
    narrator: narrator::Narrator,
    size: size::SizeMemory,
    /// Only the live app has devices.
    devices: Option<Arc<devices::Setup>>,
    /// As it was in the last layout.
    device_status: Option<devices::Status>,
    /// Dropped last: its pool may wait for the jobs, which the browsers tell to stop as they go.
    context: EditorContext,
}

impl Editor {
    /// With a pool of its own, and no `Supervisor`.
    #[cfg(any(feature = "bench", test))]
    pub fn new(instance: Instance, devices: Option<Arc<devices::Setup>>) -> Self {
        let pool = Arc::new(Pool::new(&instance.fault));
        Self::on_pool(instance, devices, pool)
    }

    fn on_pool(instance: Instance, devices: Option<Arc<devices::Setup>>, pool: Arc<Pool>) -> Self {
        let context = EditorContext::new(instance, pool);
        Self {
            page: Page::Rig,
            is_tuning: false,
            store_is_tuning: false,
            selected: Place::Model(Position::Amp),
            wants_presets: false,
            rack: Default::default(),
            browsers: browser::Browsers::new(&context),
            detail: Default::default(),
            presets: Default::default(),
            audition: Default::default(),
            opening: Default::default(),
            capture: Default::default(),
            practice: Default::default(),
            tuner: Default::default(),
            scenes: Default::default(),
            setlist: Default::default(),
            midi: Default::default(),
            narrator: Default::default(),
            size: Default::default(),
            devices,
            device_status: None,
            context,
        }
    }

    /// Called for each new window.
    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        // Textures belong to the window before.
        self.detail = Default::default();
        self.size = Default::default();
        self.narrator = Default::default();
        self.context.instance.room.start();
        self.context.note_changed_files();
        self.context.send(Command::RefreshPrograms);
    }

    /// Ends all that must not go on unseen.
    pub fn hide(&mut self) {
        self.tune(false);
        self.rack.stop_listening();
        self.midi.leave(&self.context);
        let context = &mut self.context;
        context.instance.clips.stop();
        context.end_drag();
        if context.snapshot.learning.take().is_some() {
            context.send(Command::Learn(None));
        }
        context.has_arrow_keys = false;
        self.browsers.remember_choice(context);
    }

    fn go_to(&mut self, page: Page) {
        self.page = page;
        self.midi.leave(&self.context);
        self.tune(false);
        if page == Page::Practice {
            self.context.instance.room.look_for_interrupted_take();
        }
        if matches!(page, Page::Midi | Page::Stage) {
            self.context.send(Command::RefreshPrograms);
        }
    }

    /// The user's own choice, which the store must know for the footswitch's next press.
    fn tune(&mut self, is_tuning: bool) {
        if self.is_tuning != is_tuning {
            self.context.send(Command::Tune(is_tuning));
            self.show_tuner(is_tuning);
        }
    }

    fn show_tuner(&mut self, is_tuning: bool) {
        if std::mem::replace(&mut self.is_tuning, is_tuning) != is_tuning {
            let mutes = is_tuning && self.tuner.mutes_on_opening;
            self.context.instance.clips.mutes_for_tuning.store(mutes, Relaxed);
        }
    }

    fn devices_now(&self) -> Option<devices::Status> {
        Some(self.devices.as_ref()?.status.lock().clone())
    }

    /// To be asked every `FRAME_S`.
    pub fn poll(&mut self) -> Change {
        let change = self.context.meters.listen(&self.context.instance.monitor);
        let is_stale = self.context.is_stale() || self.devices_now() != self.device_status;
        if is_stale { Change::Layout } else { change }
    }

    /// To be drawn over the page, and under its menus. That counts as the editor being seen.
    pub fn meters(&mut self) -> Vec<egui::Shape> {
        self.context.instance.monitor.set_watched(true);
        self.context.meters.shapes()
    }

    /// `zoom` is how many of the window's points each of the editor's takes.
    pub fn show(&mut self, ui: &mut Ui, zoom: f32) -> WindowRequests {
        let whole = ui.max_rect();
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::CASE);
        self.begin_frame(ui);
        let is_on_stage = self.page == Page::Stage;
        let size = if is_on_stage {
            self.stage_page(ui, whole);
            None
        } else {
            self.size.remember(ui, zoom * whole.size(), &mut self.context);
            let fitting = self.size.fit_to_screen(ui, whole.size(), zoom);
            self.framed_page(ui, whole, zoom).or(fitting)
        };
        let by_page = (self.page == Page::Practice).then(|| self.practice.wanted());
        self.opening.take_drops(ui, (self.selected, by_page), &mut self.context);
        for intent in std::mem::take(&mut self.context.intents) {
            self.carry_out(intent);
            ui.ctx().request_repaint();
        }
        keyboard::show_focus(ui);
        WindowRequests { keys: Keys::wanted(ui, &self.context), size, is_on_stage }
    }

    fn begin_frame(&mut self, ui: &Ui) {
        self.device_status = self.devices_now();
        let context = &mut self.context;
        context.begin_frame(ui);
        self.capture.poll(context);
        self.rack.poll(ui, context);
        scenes::follow_keys(ui, context);
        self.audition.poll(ui, context);
        self.practice.poll(ui, context);
        self.opening.poll(context);
        self.presets.poll(context);
        self.browsers.poll(ui, context);
        self.narrator.follow(ui, context);
        if self.devices.is_some() || ui.input(|input| input.pointer.any_pressed()) {
            // In a host, a click gives the arrow keys back to it, unless it is in a browser.
            context.has_arrow_keys = self.devices.is_some();
        }
        if std::mem::replace(&mut self.store_is_tuning, context.snapshot.is_tuning)
            != self.store_is_tuning
        {
            self.show_tuner(self.store_is_tuning);
        }
    }

    /// Returns any size that the user wants for the window.
    fn framed_page(&mut self, ui: &mut Ui, whole: Rect, zoom: f32) -> Option<[f32; 2]> {
        let (top, rest) = whole.split_top_bottom_at_y(whole.top() + TOP_BAR_HEIGHT);
        let (page, status) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_BAR_HEIGHT);
        self.top_bar(&mut widgets::within(ui, top.shrink2(vec2(12.0, 8.0))));
        let (page, context) = (page.shrink2(vec2(GAP, 0.0)), &mut self.context);
        match self.page {
            _ if self.is_tuning => self.tuner.show(ui, page, context),
            Page::Rig | Page::Stage => self.rig_page(ui, page),
            Page::Capture => self.capture.show(ui, page, context, &mut self.browsers.takes),
            Page::Midi => {
                let (setlist, bindings) = page.split_left_right_at_fraction(0.37);
                self.setlist.show(&mut widgets::panel(ui, setlist), context);
                let bindings = bindings.with_min_x(bindings.left() + GAP);
                self.midi.show(&mut widgets::panel(ui, bindings), context);
            }
            Page::Audio => self.devices.iter().for_each(|devices| devices.show(ui, page, context)),
            Page::Practice => self.practice.show(ui, page, context),
            Page::File(wanted) => self.file_page(&mut widgets::panel(ui, page), wanted),
        }
        self.status_bar(ui, status, zoom).or(size::resize_corner(ui, whole, zoom))
    }

    fn stage_page(&mut self, ui: &mut Ui, whole: Rect) {
        // A fault has a line that can be read from afar, but unmuting needs its button.
        let has_banner = self.is_guarded() && self.fault().is_none();
        let height = if has_banner { STATUS_BAR_HEIGHT } else { 0.0 };
        let (page, banner) = whole.split_top_bottom_at_y(whole.bottom() - height);
        if has_banner {
            self.muted_banner(ui, banner.shrink(4.0));
        }
        ui.painter().rect_filled(page, 0.0, egui::Color32::BLACK);
        match (self.is_tuning, self.fault()) {
            (true, _) => self.tuner.face(ui, page, &mut self.context),
            (false, fault) => stage::show(ui, page, &mut self.context, fault),
        }
        let button = |ui: &mut Ui, corner, name| {
            ui.put(Rect::from_min_size(corner, vec2(60.0, 26.0)), egui::Button::new(name)).clicked()
        };
        if button(ui, page.right_top() + vec2(-68.0, GAP), "Tuner") {
            self.tune(!self.is_tuning);
        }
        let is_typed = |key| self.devices.is_some() && ui.input(|input| input.key_pressed(key));
        let [leaves, back, on] = [Key::Escape, Key::ArrowLeft, Key::ArrowRight].map(is_typed);
        if back != on {
            self.context.edit(Edit::GoTo(Program::Step(if on { 1 } else { -1 })));
        }
        if button(ui, page.min + vec2(GAP, GAP), "Leave") || leaves {
            self.go_to(Page::Rig);
        }
    }

    fn lists_presets(&self) -> bool {
        self.wants_presets && self.selected == Place::Preset
    }

    fn select(&mut self, slot: Place) {
        self.selected = slot;
        self.wants_presets = slot == Place::Preset;
        self.rack.choose(slot);
        self.go_to(Page::Rig);
    }

    fn carry_out(&mut self, intent: Intent) {
        let context = &mut self.context;
        match intent {
            Intent::Select(slot) => self.select(slot),
            Intent::Step(slot, step) => {
                self.browsers.step(slot, step, context);
                self.select(slot);
            }
            Intent::Load(slot, path) => {
                self.browsers.load_file(slot, path, context);
                self.select(slot);
            }
            Intent::Browse(slot, folder) => {
                self.browsers.open_folder(slot, folder, context);
                self.select(slot);
            }
            Intent::Audition(path) => self.audition.play_file(path, context),
            Intent::Capture { path, is_folder } => {
                self.capture.take_path(path, is_folder);
            }
            Intent::Song(path) => {
                self.practice.open_song(path, context);
                self.go_to(Page::Practice);
            }
            Intent::Reference(path) => {
                self.practice.open_reference(path, context);
                self.go_to(Page::Practice);
            }
            Intent::BrowseFor(wanted) => self.go_to(Page::File(wanted)),
            Intent::Ask(wanted) => self.opening.ask(wanted, context),
            Intent::Convert(conversion) => {
                self.capture.convert(*conversion);
                self.go_to(Page::Capture);
            }
            Intent::ShowOwnPresets => {
                let own = context.instance.home.presets();
                self.browsers.open_folder(Place::Preset, Some(own), context);
            }
            Intent::Paste(side) => self.rack.paste(side, context),
            Intent::Unmute => {
                context.instance.clips.stop();
                context.instance.clips.guards_loop.store(false, Relaxed);
                self.devices.iter().for_each(|devices| devices.confirm_input());
            }
        }
    }
}
