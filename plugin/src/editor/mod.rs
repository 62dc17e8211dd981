//! The editor. It never reads a file or builds a rig itself: the loader and `jobs` do.

mod browser;
mod capture;
mod desk;
mod detail;
pub mod devices;
mod graph;
mod jobs;
mod knob;
mod midi;
mod rack;
mod theme;
mod top_bar;
mod tuner;
mod widgets;
mod window;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_formats::preferences::Preferences;

use desk::Desk;
use egui::{Rect, Ui, vec2};
pub use window::{Window, window};

use crate::loader::{Place, Requests};
use crate::shared::Shared;

pub const SMALLEST_SIZE: [f32; 2] = [1000.0, 680.0];
const USUAL_SIZE: [f32; 2] = [1120.0, 740.0];
const GAP: f32 = 8.0;
/// Meters and the spectrum move at this rate.
const FRAME_S: f32 = 1.0 / 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Page {
    Rig,
    Capture,
    Tuner,
    Midi,
    Audio,
}

pub struct Editor {
    desk: Desk,
    page: Page,
    /// The slot that the browser loads into, and whose detail is shown.
    selected: Place,
    rack: rack::Rack,
    browsers: browser::Browsers,
    detail: detail::Detail,
    capture: capture::CapturePage,
    tuner: tuner::Tuner,
    /// Only the live app has devices.
    devices: Option<Arc<devices::Setup>>,
    /// The window's size, and when it became that.
    size: ([f32; 2], f64),
}

impl Editor {
    pub fn new(
        shared: Arc<Shared>,
        requests: Requests,
        devices: Option<Arc<devices::Setup>>,
    ) -> Self {
        let preferences = Preferences::load(&shared.home);
        let desk = Desk::new(shared, requests, preferences);
        Self {
            page: Page::Rig,
            selected: Place::Cabinet(0),
            rack: Default::default(),
            browsers: browser::Browsers::new(&desk.preferences),
            detail: Default::default(),
            capture: Default::default(),
            tuner: Default::default(),
            devices,
            size: ([0.0; 2], 0.0),
            desk,
        }
    }

    /// The size that the user last gave the window.
    pub fn opening_size(&self) -> [f32; 2] {
        let size = self.desk.preferences.window_size.unwrap_or(USUAL_SIZE);
        [0, 1].map(|it| size[it].clamp(SMALLEST_SIZE[it], 5000.0))
    }

    /// Called for each new window.
    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        // Textures belong to the window before.
        self.detail = Default::default();
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let whole = ui.max_rect();
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::CASE);
        self.desk.begin_frame(ui);
        self.capture.poll();
        self.remember_size(whole.size().into());

        let (bar, mut rest) = whole.split_top_bottom_at_y(whole.top() + 46.0);
        self.top_bar(&mut widgets::within(ui, bar.shrink2(vec2(12.0, 8.0))));
        let fault =
            self.devices.as_ref().and_then(|it| it.fault()).filter(|_| self.page != Page::Audio);
        if fault.is_some()
            || self.desk.shared.deck.guarded.load(Relaxed) && self.page != Page::Capture
        {
            let banner;
            (banner, rest) = rest.split_top_bottom_at_y(rest.top() + 38.0);
            self.banner(
                ui,
                banner.shrink2(vec2(GAP, 0.0)).with_max_y(banner.bottom() - 6.0),
                fault,
            );
        }
        let page = Rect::from_min_max(rest.min + vec2(GAP, 0.0), rest.max - vec2(GAP, GAP));
        self.desk.shared.deck.tuning.store(self.page == Page::Tuner && self.tuner.mutes, Relaxed);
        match self.page {
            Page::Rig => self.rig_page(ui, page),
            Page::Capture => self.capture.show(ui, page, &mut self.desk, &mut self.browsers.takes),
            Page::Tuner => self.tuner.show(ui, page, &mut self.desk),
            Page::Midi => midi::show(ui, page, &self.desk),
            Page::Audio => self.devices.iter().for_each(|it| it.show(ui, page)),
        }
        widgets::resize_corner(ui, whole);
        ui.ctx().request_repaint_after_secs(FRAME_S);
    }

    fn rig_page(&mut self, ui: &mut Ui, page: Rect) {
        let scale = (page.width() / 984.0).min(page.height() / 626.0).clamp(1.0, 1.5);
        let (rack, below) = page.split_top_bottom_at_y(page.top() + rack::HEIGHT * scale);
        self.rack.show(ui, rack, &mut self.desk, &mut self.selected);
        let below = below.with_min_y(below.top() + GAP);
        let (browser, detail) =
            below.split_left_right_at_x(below.left() + (0.36 * below.width()).min(520.0));
        self.browsers.show(&mut widgets::panel(ui, browser), &mut self.desk, self.selected);
        let detail = &mut widgets::panel(ui, detail.with_min_x(detail.left() + GAP));
        if let Some(source) = self.detail.show(detail, &mut self.desk, self.selected) {
            self.capture.convert(source);
            self.page = Page::Capture;
        }
    }

    /// Saves the size once it has stopped changing.
    fn remember_size(&mut self, size: [f32; 2]) {
        if size != self.size.0 {
            self.size = (size, self.desk.now);
        } else if self.desk.now - self.size.1 > 0.5
            && size != self.opening_size()
            && self.desk.preferences.window_size != Some(size)
        {
            self.desk.prefer(move |it| it.window_size = Some(size));
        }
    }

    /// Says why nothing is heard.
    fn banner(&mut self, ui: &mut Ui, place: Rect, fault: Option<String>) {
        ui.painter().rect_filled(place, 6.0, theme::WARNING.gamma_multiply(0.16));
        widgets::within(ui, place.shrink2(vec2(10.0, 3.0))).horizontal_centered(|ui| {
            if let Some(fault) = fault {
                return drop(ui.add(egui::Label::new(egui::RichText::new(fault).color(theme::FAULT)).truncate()));
            }
            if ui.button("Unmute").clicked() {
                self.desk.shared.deck.stop();
                self.desk.shared.deck.guarded.store(false, Relaxed);
                self.devices.iter().for_each(|it| it.confirm_input());
            }
            let text = "Muted. Make sure that the input is your guitar: a microphone, or a cable from the output, would howl.";
            ui.colored_label(theme::WARNING, text);
        });
    }
}
