//! The rig's page: the chain, the browser, and the chosen block with what there is to say of it.

use egui::{Rect, Ui};

use super::{Editor, GAP, presets, rack, widgets};
use crate::store::Place;

const BROWSER_WIDTH: f32 = 372.0;
const SCENE_BAR_HEIGHT: f32 = 30.0;
const BLOCK_BUTTON_WIDTH: f32 = 90.0;

impl Editor {
    pub(super) fn rig_page(&mut self, ui: &mut Ui, page: Rect) {
        if self.browsers.is_large {
            return self.browser_panel(ui, page);
        }
        let (strip, below) = page.split_top_bottom_at_y(page.top() + rack::STRIP_HEIGHT);
        self.rack.strip(ui, strip, &mut self.context, &mut self.selected);
        self.wants_presets &= !self.rack.take_new_choice();
        let has_unit_panel = self.selected == Place::Preset && !self.wants_presets;
        let below = below.with_min_y(below.top() + GAP);
        let width = BROWSER_WIDTH + 0.4 * (page.width() - super::USUAL_SIZE[0]).max(0.0);
        let (browser, gear) = below.split_left_right_at_x(below.left() + width);
        let gear = gear.with_min_x(gear.left() + GAP);
        let (bar, gear) = gear.split_top_bottom_at_y(gear.top() + SCENE_BAR_HEIGHT);
        widgets::within(ui, bar).horizontal(|ui| {
            self.scenes.show(ui, &mut self.context, bar.width() - BLOCK_BUTTON_WIDTH);
            widgets::from_the_right(ui, |ui| {
                // Otherwise the panel on the left has all that the button offers.
                if !has_unit_panel {
                    self.rack.block_button(ui, &mut self.context, &mut self.selected);
                }
            });
        });
        let unit = self.rack.unit(&self.context);
        let (face, detail) = gear.split_top_bottom_at_y(gear.top() + rack::face_height(&unit));
        self.rack.face(ui, face, &mut self.context, (&unit, self.selected));
        let detail = &mut widgets::panel(ui, detail.with_min_y(detail.top() + GAP));
        self.detail.show(detail, &mut self.context, &unit, !has_unit_panel);
        if has_unit_panel {
            let panel = &mut widgets::panel(ui, browser);
            self.rack.unit_panel(panel, &mut self.context, &unit, &mut self.selected);
        } else {
            self.browser_panel(ui, browser);
        }
    }

    fn browser_panel(&mut self, ui: &mut Ui, place: Rect) {
        let ui = &mut widgets::panel(ui, place);
        let (mut list, context) = (ui.max_rect(), &mut self.context);
        if self.selected == Place::Preset {
            list.max.y -= presets::TOOLS_HEIGHT;
        }
        self.browsers.show(&mut widgets::within(ui, list), context, self.selected);
        if self.selected == Place::Preset {
            let tools = ui.max_rect().with_min_y(list.bottom() + GAP);
            self.presets.tools(&mut widgets::within(ui, tools), context);
        }
    }
}
