//! Curves on a grid.

use brasa_dsp::measure::peak;
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, lerp, pos2, remap, vec2};

use super::theme;

const LOWEST_HERTZ: f64 = 20.0;
const DECADES: f64 = 3.0;

pub struct Graph {
    pub painter: Painter,
    /// Inside the labels.
    pub area: Rect,
    /// Whether x is log frequency, from 20 Hz to 20 kHz. If not, it is linear, from 0 to `x_end`.
    is_hertz: bool,
    x_end: f64,
    y: [f64; 2],
}

impl Graph {
    /// With no grid yet.
    pub fn new(ui: &Ui, place: Rect, is_hertz: bool, x_end: f64, y: [f64; 2]) -> Self {
        ui.painter().rect_filled(place, 5.0, theme::WELL);
        let area = Rect::from_min_max(place.min + vec2(44.0, 8.0), place.max - vec2(10.0, 20.0));
        Self { painter: ui.painter_at(area), area, is_hertz, x_end, y }
    }

    /// dB against frequency.
    pub fn spectrum(ui: &Ui, place: Rect, db: [f64; 2]) -> Self {
        let graph = Self::new(ui, place, true, 1.0, db);
        for (hertz, label) in [
            (50.0, "50 Hz"),
            (100.0, "100"),
            (200.0, "200"),
            (500.0, "500"),
            (1e3, "1k"),
            (2e3, "2k"),
            (5e3, "5k"),
            (1e4, "10k"),
        ] {
            graph.mark_x(ui, hertz, label);
        }
        let step = if db[1] - db[0] > 0.5 * f64::from(graph.area.height()) { 20 } else { 10 };
        for level in (-300..300)
            .step_by(step)
            .filter(|&level| (db[0] + 2.0..db[1] - 2.0).contains(&f64::from(level)))
        {
            graph.mark_y(ui, level.into(), &format!("{level} dB"));
        }
        graph
    }

    /// `y` against time.
    pub fn time(ui: &Ui, place: Rect, milliseconds: f64, y: [f64; 2]) -> Self {
        let graph = Self::new(ui, place, false, milliseconds, y);
        let step = [1.0, 2.0, 5.0]
            .map(|digit| digit * 10f64.powf((milliseconds / 4.0).log10().floor()))
            .into_iter()
            .rfind(|step| *step <= milliseconds / 4.0);
        let marks = (1..).map(|index| f64::from(index) * step.unwrap_or(milliseconds));
        marks
            .take_while(|mark| *mark < 0.97 * milliseconds)
            .for_each(|mark| graph.mark_x(ui, mark, &format!("{} ms", mark as f32)));
        graph
    }

    /// Output against input, each on both sides of zero. Its x counts from the left edge.
    pub fn across_zero(ui: &Ui, place: Rect, input: f64, output: f64) -> Self {
        let graph = Self::new(ui, place, false, 2.0 * input, [-output, output]);
        for (share, label) in [(0.1, "hard strum"), (1.0, "silence"), (1.9, "hard strum")] {
            graph.mark_x(ui, share * input, label);
        }
        graph.mark_y(ui, 0.0, "out");
        graph
    }

    /// Waveforms at `rate`, all to one scale.
    pub fn waveforms(ui: &Ui, place: Rect, rate: f64, traces: &[(&[f32], Color32)]) -> Self {
        let top = 1.05 * f64::from(traces.iter().map(|trace| peak(trace.0)).fold(1e-6, f32::max));
        let frames = traces.iter().map(|trace| trace.0.len()).max().unwrap_or(0).max(2);
        let graph = Self::time(ui, place, 1e3 * frames as f64 / rate, [-top, top]);
        graph.mark_y(ui, 0.0, "0");
        for (samples, colour) in traces {
            graph.line(
                samples
                    .iter()
                    .enumerate()
                    .map(|(at, &sample)| [1e3 * at as f64 / rate, sample.into()]),
                1.3,
                *colour,
            );
        }
        graph
    }

    pub fn mark_x(&self, ui: &Ui, x: f64, label: &str) {
        let x = self.position([x, 0.0]).x;
        self.painter.vline(x, self.area.y_range(), Stroke::new(1.0, theme::PANEL));
        ui.painter().text(
            pos2(x, self.area.bottom() + 3.0),
            Align2::CENTER_TOP,
            label,
            theme::font(11.0),
            theme::DIM,
        );
    }

    pub fn mark_y(&self, ui: &Ui, y: f64, label: &str) {
        let y = self.position([LOWEST_HERTZ, y]).y;
        self.painter.hline(self.area.x_range(), y, Stroke::new(1.0, theme::PANEL));
        ui.painter().text(
            pos2(self.area.left() - 4.0, y),
            Align2::RIGHT_CENTER,
            label,
            theme::font(11.0),
            theme::DIM,
        );
    }

    pub fn position(&self, [x, y]: [f64; 2]) -> Pos2 {
        let across =
            if self.is_hertz { (x / LOWEST_HERTZ).log10() / DECADES } else { x / self.x_end };
        let down = remap(y, self.y[1]..=self.y[0], 0.0..=1.0).clamp(-0.05, 1.05);
        self.area.lerp_inside(vec2(across as f32, down as f32))
    }

    /// Hertz and dB at a point of a spectrum.
    pub fn value_at(&self, point: Pos2) -> [f64; 2] {
        let share = (self.area.clamp(point) - self.area.min) / self.area.size();
        [
            LOWEST_HERTZ * 10f64.powf(DECADES * f64::from(share.x)),
            lerp(self.y[1]..=self.y[0], f64::from(share.y)),
        ]
    }

    pub fn line(&self, points: impl IntoIterator<Item = [f64; 2]>, width: f32, colour: Color32) {
        self.painter.add(Shape::line(
            points.into_iter().map(|point| self.position(point)).collect(),
            Stroke::new(width, colour),
        ));
    }

    /// Names a curve at one of its points, so that its colour is not all that tells it apart.
    pub fn tag(&self, point: [f64; 2], name: &str, colour: Color32) {
        let place = self.area.shrink(16.0).clamp(self.position(point));
        let galley = self.painter.layout_no_wrap(name.into(), theme::font(12.0), theme::WELL);
        let label = Rect::from_center_size(place, galley.size());
        self.painter.rect_filled(label.expand2(vec2(4.0, 0.0)), 4.0, colour);
        self.painter.galley(label.min, galley, theme::WELL);
    }

    pub fn legend_at_left(&self, name: &str, colour: Color32) {
        self.painter.text(self.area.left_top(), Align2::LEFT_TOP, name, theme::font(12.5), colour);
    }

    pub fn legend(&self, entries: &[(&str, Color32)]) {
        let mut corner = self.area.right_top();
        for (name, colour) in entries.iter().rev() {
            corner.x = self
                .painter
                .text(corner, Align2::RIGHT_TOP, name, theme::font(12.5), *colour)
                .left()
                - 12.0;
        }
    }
}
