//! The editor. It draws a snapshot of the store and sends it commands, and leaves slow work to the
//! pool.

mod browser;
mod capture;
mod context;
mod detail;
pub mod devices;
mod graph;
mod knob;
mod meter;
mod midi;
mod rack;
mod scale;
mod setlist;
mod slots;
mod stage;
mod theme;
mod top_bar;
mod tuner;
mod widgets;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::model::Position;
use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use context::EditorContext;
use egui::{Key, Rect, Ui, vec2};

use crate::fault::Fault;
use crate::instance::Instance;
use crate::store::{Command, Edit, Place, Program};

pub const SMALLEST_SIZE: [f32; 2] = [1000.0, 680.0];
pub const LARGEST_SIZE: [f32; 2] = [5000.0, 5000.0];
const USUAL_SIZE: [f32; 2] = [1120.0, 740.0];
const GAP: f32 = 8.0;
/// Meters and the spectrum move at this rate.
const FRAME_S: f32 = 1.0 / 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Page {
    Rig,
    Capture,
    Midi,
    Stage,
    Audio,
}

/// The keys that the editor needs. All others are the host's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keys {
    None,
    /// The user is stepping through a list.
    Arrows,
    /// The user is typing.
    All,
}

/// What a frame asks of the window that it is in.
pub struct Wishes {
    pub keys: Keys,
    /// In points.
    pub size: Option<[f32; 2]>,
    #[cfg_attr(
        not(feature = "standalone"),
        expect(dead_code, reason = "a host's window is the host's")
    )]
    pub is_full_screen: bool,
}

/// The size that the user last gave the window.
pub fn opening_size(home: &Home) -> [f32; 2] {
    let size = Preferences::load(home).ok().and_then(|preferences| preferences.window_size);
    [0, 1]
        .map(|axis| size.unwrap_or(USUAL_SIZE)[axis].clamp(SMALLEST_SIZE[axis], LARGEST_SIZE[axis]))
}

/// All that is drawn once the editor itself has panicked.
pub fn show_fault(ui: &mut Ui, fault: &Fault) {
    let whole = ui.max_rect();
    widgets::column(ui, whole, 620.0)
        .colored_label(theme::FAULT, fault.message().unwrap_or_default());
}

pub struct Editor {
    context: EditorContext,
    page: Page,
    /// The tuner covers the page.
    is_tuning: bool,
    /// What the store last said of that. A footswitch changes it there.
    store_is_tuning: bool,
    /// The slot that the browser loads into, and whose detail is shown.
    selected: Place,
    rack: rack::Rack,
    browsers: browser::Browsers,
    detail: detail::Detail,
    capture: capture::CapturePage,
    tuner: tuner::Tuner,
    setlist: setlist::SetlistPanel,
    /// Only the live app has devices.
    devices: Option<Arc<devices::Setup>>,
    /// The window's size, and when it became that.
    size: ([f32; 2], f64),
    /// The size that the window opened with, or that was last saved.
    kept_size: Option<[f32; 2]>,
}

impl Editor {
    pub fn new(instance: Instance, devices: Option<Arc<devices::Setup>>) -> Self {
        let context = EditorContext::new(instance);
        Self {
            page: Page::Rig,
            is_tuning: false,
            store_is_tuning: false,
            setlist: Default::default(),
            selected: Place::Model(Position::Amp),
            rack: Default::default(),
            browsers: browser::Browsers::new(&context.preferences),
            detail: Default::default(),
            capture: Default::default(),
            tuner: Default::default(),
            devices,
            size: ([0.0; 2], 0.0),
            kept_size: None,
            context,
        }
    }

    /// Called for each new window.
    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        // Textures belong to the window before.
        self.detail = Default::default();
        self.kept_size = None;
    }

    /// Ends all that must not go on unseen.
    pub fn hide(&mut self) {
        self.tune(false);
        let context = &mut self.context;
        context.instance.clips.stop();
        context.end_drag();
        if context.snapshot.learning.take().is_some() {
            context.send(Command::Learn(None));
        }
        context.has_arrow_keys = false;
    }

    #[cfg(feature = "standalone")]
    pub fn go_on_stage(&mut self) {
        self.go_to(Page::Stage);
    }

    fn go_to(&mut self, page: Page) {
        self.page = page;
        self.tune(false);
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
            self.context
                .instance
                .clips
                .mutes_for_tuning
                .store(is_tuning && self.tuner.mutes_on_opening, Relaxed);
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Wishes {
        let whole = ui.max_rect();
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::CASE);
        self.context.begin_frame(ui);
        self.capture.poll(&mut self.context);
        if self.devices.is_some() || ui.input(|input| input.pointer.any_pressed()) {
            // The live app has no host to leave them to. In a host, a browser claims them again.
            self.context.has_arrow_keys = self.devices.is_some();
        }
        if std::mem::replace(&mut self.store_is_tuning, self.context.snapshot.is_tuning)
            != self.store_is_tuning
        {
            self.show_tuner(self.store_is_tuning);
        }
        let device_fault = || self.devices.as_ref()?.fault().filter(|_| self.page != Page::Audio);
        let fault = self.context.instance.fault.message().map(String::from).or_else(device_fault);
        let is_guarded =
            self.context.instance.clips.guards_loop.load(Relaxed) && self.page != Page::Capture;
        let is_full_screen = self.page == Page::Stage;
        let rest = if is_full_screen { whole } else { self.show_top_bar(ui, whole) };
        // On stage a fault has a line that can be read from afar, but unmuting needs its button.
        let has_banner = if is_full_screen {
            is_guarded && fault.is_none()
        } else {
            is_guarded || fault.is_some()
        };
        let (banner, rest) =
            rest.split_top_bottom_at_y(rest.top() + if has_banner { 38.0 } else { 0.0 });
        if has_banner {
            self.banner(
                ui,
                banner.shrink2(vec2(GAP, 0.0)).with_max_y(banner.bottom() - 6.0),
                fault.clone(),
            );
        }
        let page = Rect::from_min_max(rest.min + vec2(GAP, 0.0), rest.max - vec2(GAP, GAP));
        match self.page {
            Page::Stage => self.stage_page(ui, rest, fault),
            _ if self.is_tuning => self.tuner.show(ui, page, &mut self.context),
            Page::Rig => self.rig_page(ui, page),
            Page::Capture => {
                self.capture.show(ui, page, &mut self.context, &mut self.browsers.takes)
            }
            Page::Midi => {
                let (setlist, bindings) = page.split_left_right_at_fraction(0.37);
                self.setlist.show(&mut widgets::panel(ui, setlist), &mut self.context);
                midi::show(
                    &mut widgets::panel(ui, bindings.with_min_x(bindings.left() + GAP)),
                    &self.context,
                );
            }
            Page::Audio => self.devices.iter().for_each(|devices| devices.show(ui, page)),
        }
        ui.ctx().request_repaint_after_secs(FRAME_S);
        let keys = match self.context.has_arrow_keys {
            _ if ui.ctx().text_edit_focused() => Keys::All,
            true => Keys::Arrows,
            false => Keys::None,
        };
        Wishes { keys, size: widgets::resize_corner(ui, whole), is_full_screen }
    }

    /// Returns the room that is left.
    fn show_top_bar(&mut self, ui: &mut Ui, whole: Rect) -> Rect {
        self.remember_size(whole.size().into());
        let (bar, rest) = whole.split_top_bottom_at_y(whole.top() + 46.0);
        self.top_bar(&mut widgets::within(ui, bar.shrink2(vec2(12.0, 8.0))));
        rest
    }

    fn stage_page(&mut self, ui: &mut Ui, page: Rect, fault: Option<String>) {
        ui.painter().rect_filled(page, 0.0, egui::Color32::BLACK);
        match self.is_tuning {
            true => self.tuner.face(ui, page, &mut self.context),
            false => stage::show(ui, page, &mut self.context, fault),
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

    fn rig_page(&mut self, ui: &mut Ui, page: Rect) {
        let scale = (page.width() / 984.0).min(page.height() / 626.0).clamp(1.0, 1.5);
        let (rack, below) = page.split_top_bottom_at_y(page.top() + rack::HEIGHT * scale);
        self.rack.show(ui, rack, &mut self.context, &mut self.selected);
        let below = below.with_min_y(below.top() + GAP);
        let (browser, detail) =
            below.split_left_right_at_x(below.left() + (0.36 * below.width()).min(520.0));
        let of_folder =
            self.browsers.show(&mut widgets::panel(ui, browser), &mut self.context, self.selected);
        let detail = &mut widgets::panel(ui, detail.with_min_x(detail.left() + GAP));
        if let Some(source) =
            self.detail.show(detail, &mut self.context, self.selected).or(of_folder)
        {
            self.capture.convert(source);
            self.page = Page::Capture;
        }
    }

    /// Saves the size once it has stopped changing.
    fn remember_size(&mut self, size: [f32; 2]) {
        if size != self.size.0 {
            self.size = (size, self.context.now);
        } else if self.context.now - self.size.1 > 0.5
            && self.kept_size.replace(size).is_some_and(|kept| kept != size)
        {
            self.context.prefer(move |preferences| preferences.window_size = Some(size));
        }
    }

    /// Says why nothing is heard.
    fn banner(&mut self, ui: &mut Ui, place: Rect, fault: Option<String>) {
        ui.painter().rect_filled(place, 6.0, theme::WARNING.gamma_multiply(0.16));
        widgets::within(ui, place.shrink2(vec2(10.0, 3.0))).horizontal_centered(|ui| {
            if let Some(fault) = fault {
                return drop(ui.add(egui::Label::new(egui::RichText::new(&fault).color(theme::FAULT)).truncate()).on_hover_text(fault));
            }
            if ui.button("Unmute").clicked() {
                self.context.instance.clips.stop();
                self.context.instance.clips.guards_loop.store(false, Relaxed);
                self.devices.iter().for_each(|devices| devices.confirm_input());
            }
            let text = "Muted. Make sure that the input is your guitar: a microphone, or a cable from the output, would howl.";
            ui.colored_label(theme::WARNING, text);
        });
    }
}
