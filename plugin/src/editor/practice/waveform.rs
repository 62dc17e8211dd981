//! A song's waveform. A click goes there, a drag marks a loop, and a mark can be dragged.

use brasa_practice::{PEAK_S, Playback, Song};
use egui::{Id, Mesh, Rect, Sense, Stroke, Ui, WidgetInfo, pos2};

use crate::editor::{keyboard, theme};

const COLUMN_WIDTH: f32 = 3.0;
/// A drag that starts within so many points of a mark moves it.
const GRIP_WIDTH: f32 = 7.0;
const ARROW_STEP_S: f64 = 5.0;

/// Between seconds and the points across `place`.
#[derive(Clone, Copy)]
struct Scale {
    place: Rect,
    length_s: f64,
}

impl Scale {
    fn x_of(self, seconds: f64) -> f32 {
        self.place.left() + self.place.width() * (seconds / self.length_s).min(1.0) as f32
    }

    fn seconds_at(self, x: f32) -> f64 {
        f64::from((x - self.place.left()) / self.place.width()).clamp(0.0, 1.0) * self.length_s
    }
}

fn paint_peaks(ui: &Ui, scale: Scale, song: &Song) {
    let (place, played_x, mut mesh) = (scale.place, scale.x_of(song.position_s()), Mesh::default());
    song.with_peaks(|peaks| {
        let loudest = peaks.iter().fold(0.01, |a: f32, &b| a.max(b));
        for column in 0..(place.width() / COLUMN_WIDTH) as usize {
            let x = place.left() + column as f32 * COLUMN_WIDTH;
            let [first, last] =
                [x, x + COLUMN_WIDTH].map(|x| (scale.seconds_at(x) / PEAK_S) as usize);
            let Some(own) =
                peaks.get(first..(last + 1).min(peaks.len())).filter(|own| !own.is_empty())
            else {
                break;
            };
            // The mean of the peaks shows verses and choruses, where their highest would be a block.
            let share = own.iter().sum::<f32>() / own.len() as f32 / loudest;
            let half = (0.47 * place.height() * share).max(0.5);
            let middle = place.center().y;
            let bar = Rect::from_min_max(
                pos2(x, middle - half),
                pos2(x + COLUMN_WIDTH - 1.0, middle + half),
            );
            mesh.add_colored_rect(bar, if x < played_x { theme::EMBER } else { theme::FAINT });
        }
    });
    ui.painter().add(mesh);
}

fn paint_marks(ui: &Ui, scale: Scale, [start_s, end_s]: [Option<f64>; 2]) {
    let height = scale.place.y_range();
    if let Some((a, b)) = start_s.zip(end_s) {
        let looped = Rect::from_x_y_ranges(scale.x_of(a.min(b))..=scale.x_of(a.max(b)), height);
        ui.painter().rect_filled(looped, 0.0, theme::SKY.gamma_multiply(0.16));
    }
    for mark_s in [start_s, end_s].into_iter().flatten() {
        ui.painter().vline(scale.x_of(mark_s), height, Stroke::new(2.0, theme::SKY));
    }
}

/// The end of the loop that stays where it is, for a drag that starts at `x`.
fn anchor_for(x: f32, scale: Scale, playback: &Playback) -> f64 {
    let is_near = |mark_s: f64| (scale.x_of(mark_s) - x).abs() < GRIP_WIDTH;
    match playback.looped_s() {
        Some((start_s, end_s)) if is_near(end_s) => start_s,
        Some((start_s, end_s)) if is_near(start_s) => end_s,
        _ => scale.seconds_at(x),
    }
}

pub fn show(ui: &mut Ui, place: Rect, song: &Song) {
    let (scale, playback) =
        (Scale { place, length_s: song.length_s().max(PEAK_S) }, song.playback());
    let id = Id::unique("waveform");
    let response = ui.interact(place, id, Sense::click_and_drag());
    response
        .widget_info(|| WidgetInfo::slider(true, song.position_s().round(), "Place in the song"));
    let pointer_s = response.interact_pointer_pos().map(|pointer| scale.seconds_at(pointer.x));
    if let Some(start) =
        ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started())
    {
        ui.data_mut(|data| data.insert_temp(id, anchor_for(start.x, scale, &playback)));
    }
    let mut marks = [playback.start_s, playback.end_s];
    if response.dragged() || response.drag_stopped() {
        marks = [ui.data(|data| data.get_temp(id)), pointer_s];
    }
    let arrows = keyboard::arrows_on(ui, &response).x;
    if response.drag_stopped() {
        song.change(|own| [own.start_s, own.end_s] = marks);
    } else if let Some(seconds) = pointer_s.filter(|_| response.clicked()) {
        song.seek(seconds);
    } else if arrows != 0.0 {
        song.seek((song.position_s() + ARROW_STEP_S * f64::from(arrows)).min(scale.length_s));
    }

    ui.painter().rect_filled(place, 5.0, theme::WELL);
    paint_peaks(ui, scale, song);
    paint_marks(ui, scale, marks);
    ui.painter().vline(
        scale.x_of(song.position_s()),
        place.y_range(),
        Stroke::new(1.5, theme::TEXT),
    );
    response.on_hover_text("Click to go there. Drag across a part to loop it.");
}
