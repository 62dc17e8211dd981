//! The two cabinets and their blend: response, waveform and spectrogram.

use brasa_capture::RATE;
use brasa_capture::analysis::{self, Spectrum};
use brasa_dsp::cabinet::{self, ImpulseResponse, Microphone};
use brasa_dsp::measure::peak;
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::new_file_for;
use brasa_formats::loadout::{Cabinet, Loadout};
use egui::{Color32, ColorImage, Rect, TextureHandle, Ui, pos2};

use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::{shortening, theme, widgets};
use crate::pool::Job;
use crate::store::{Edit, Place};

/// The direct sound, where alignment shows.
const WAVEFORM_FRAMES: usize = 240;
const SPECTROGRAM_SIZE: [usize; 2] = [260, 140];
/// What hardware loaders take.
const EXPORT_S: f64 = 0.5;
/// A longer name would be cut if a number had to be added to it.
const NAME_CHARACTERS: usize = 50;

#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    #[default]
    Response,
    Waveform,
    Spectrogram,
}

struct Trace {
    name: &'static str,
    colour: Color32,
    curve: Vec<[f64; 2]>,
    opening: Vec<f32>,
}

struct Pictures {
    traces: Vec<Trace>,
    spectrogram: ColorImage,
    milliseconds: f64,
}

#[derive(Default)]
pub struct CabinetView {
    view: View,
    /// The loadout's revision and the cabinets' controls that the pictures are, or will be, of.
    drawn_for: Option<(u64, [f32; 7])>,
    job: Job<Option<Pictures>>,
    pictures: Option<(Pictures, TextureHandle)>,
}

/// A and B as they play, each at full level, and their blend if both are loaded.
fn responses(loadout: &Loadout, settings: &Settings) -> Option<[Option<ImpulseResponse>; 3]> {
    let loaded: Vec<_> =
        loadout.cabinets.iter().flatten().map(|cabinet| &*cabinet.response).collect();
    let mut prepared = cabinet::prepare(&loaded, loadout.preparation, false, RATE);
    let sides =
        loadout.cabinets.iter().enumerate().filter_map(|(side, slot)| Some((side, slot.as_ref()?)));
    for (response, (side, cabinet)) in prepared.iter_mut().zip(sides) {
        *response =
            Microphone::new(side, response, cabinet.is_built_in()).heard(response, settings);
    }
    let blend =
        |share: f32| cabinet::blended(&prepared, &settings.with(Control::Blend, share), RATE);
    Some(match (&loadout.cabinets, blend(settings[Control::Blend])?) {
        ([Some(_), Some(_)], mixed) => [blend(0.0), blend(1.0), Some(mixed)],
        ([Some(_), None], only) => [Some(only), None, None],
        (_, only) => [None, Some(only), None],
    })
}

fn pictures(loadout: &Loadout, settings: &Settings) -> Option<Pictures> {
    let responses = responses(loadout, settings)?;
    let trace = |(response, (name, colour)): (&Option<ImpulseResponse>, _)| {
        let taps = &response.as_ref()?.channels[0];
        let curve = Spectrum::of_response(taps, RATE).curve(400, 1.0 / 18.0);
        Some(Trace {
            name,
            colour,
            curve,
            opening: taps[..taps.len().min(WAVEFORM_FRAMES)].to_vec(),
        })
    };
    let looks = [("A", theme::SKY), ("B", theme::GOOD), ("Blend", theme::EMBER)];
    let heard = &responses.iter().flatten().next_back()?.channels[0];
    let levels = analysis::spectrogram(heard, RATE, SPECTROGRAM_SIZE);
    let pixels = (0..SPECTROGRAM_SIZE[1])
        .rev()
        .flat_map(|row| levels.iter().flat_map(move |column| analysis::heat_colour(column[row])));
    Some(Pictures {
        traces: responses.iter().zip(looks).filter_map(trace).collect(),
        spectrogram: ColorImage::from_rgb(SPECTROGRAM_SIZE, &pixels.collect::<Vec<_>>()),
        milliseconds: 1e3 * heard.len() as f64 / RATE,
    })
}

fn export(context: &mut EditorContext) {
    let (loadout, settings, home) =
        (context.loadout().clone(), *context.settings(), context.instance.home.clone());
    context.run_and_report(move || {
        let heard =
            responses(&loadout, &settings).and_then(|all| all.into_iter().flatten().next_back());
        let mut taps = heard.ok_or("There is no cabinet to export.")?.channels.swap_remove(0);
        if taps.len() > (EXPORT_S * RATE) as usize {
            taps.truncate((EXPORT_S * RATE) as usize);
            brasa_dsp::ramp::fade_out(&mut taps, (0.1 * RATE) as usize);
        }
        let gain = 0.99 / f64::from(peak(&taps)).max(1e-9);
        brasa_dsp::measure::scale(&mut taps, gain);
        let names: Vec<_> =
            loadout.cabinets.iter().flatten().map(|cabinet| &*cabinet.name).collect();
        let name = if let [a, b] = names[..] {
            shortening::joined([a, b], NAME_CHARACTERS)
        } else {
            names.concat()
        };
        let path = new_file_for(&home.cabinets(), &name, "wav")?;
        audio::write(&path, &[taps], RATE, Depth::Integer24)?;
        Ok(format!("Saved {}", path.display()))
    });
}

pub fn preparation(ui: &mut Ui, context: &mut EditorContext) {
    let mut wanted = context.loadout().preparation;
    ui.checkbox(&mut wanted.align, "Align")
        .on_hover_text("Match B's timing and polarity to A's, so that they do not comb");
    ui.checkbox(&mut wanted.minimum_phase, "Minimum phase")
        .on_hover_text("Keep each response's tone, and make it as early as it can be");
    if wanted != context.loadout().preparation {
        context.edit(Edit::change(Place::Preparation, move |loadout| loadout.preparation = wanted));
    }
}

impl CabinetView {
    fn refresh(&mut self, ui: &Ui, context: &mut EditorContext) {
        if let Some(pictures) = self.job.take() {
            let upload = |new: &Pictures| {
                ui.ctx().load_texture("spectrogram", new.spectrogram.clone(), Default::default())
            };
            self.pictures =
                pictures.map(|new| (upload(&new), new)).map(|(texture, new)| (new, texture));
        }
        use Control::{Blend, Delay, Invert, MicA, MicAPosition, MicB, MicBPosition};
        let controls = [Blend, Invert, Delay, MicA, MicAPosition, MicB, MicBPosition];
        let now = (context.snapshot.revision, controls.map(|control| context.settings()[control]));
        if self.drawn_for != Some(now) && !self.job.is_running() {
            let (loadout, settings) = (context.loadout().clone(), *context.settings());
            (self.drawn_for, self.job) =
                (Some(now), context.pool.start(move || pictures(&loadout, &settings)));
        }
    }

    pub fn heading(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        for (view, name) in [
            (View::Response, "Response"),
            (View::Waveform, "Waveform"),
            (View::Spectrogram, "Spectrogram"),
        ] {
            ui.selectable_value(&mut self.view, view, name);
        }
        let hint = "Save what you hear for a hardware loader: mono, 48 kHz, 24-bit";
        if widgets::from_the_right(ui, |ui| ui.button("Export WAV")).on_hover_text(hint).clicked() {
            export(context);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        self.refresh(ui, context);
        for (slot, cabinet) in ["A", "B"].iter().zip(&context.loadout().cabinets) {
            for note in cabinet.iter().flat_map(Cabinet::notes) {
                ui.colored_label(theme::WARNING, format!("Cabinet {slot} {note}"));
            }
        }
        let Some((pictures, texture)) = &self.pictures else { return };
        let (place, traces) = (ui.available_rect_before_wrap(), &pictures.traces);
        let mut legend: Vec<_> = traces.iter().map(|trace| (trace.name, trace.colour)).collect();
        match self.view {
            View::Response => {
                let Some(graph) = super::spectrum_graph(ui, context, super::SPECTRUM_RANGE_DB)
                else {
                    return;
                };
                for (index, trace) in traces.iter().enumerate() {
                    let width = if index + 1 == traces.len() { 2.0 } else { 1.0 };
                    graph.line(trace.curve.iter().copied(), width, trace.colour);
                    graph.tag(
                        trace.curve[trace.curve.len() * (index + 1) / 12],
                        trace.name,
                        trace.colour,
                    );
                }
                legend.push(("Output", theme::DIM));
                graph.legend(&legend);
            }
            View::Waveform => {
                Graph::waveforms(
                    ui,
                    place,
                    RATE,
                    &traces
                        .iter()
                        .map(|trace| (&trace.opening[..], trace.colour))
                        .collect::<Vec<_>>(),
                )
                .legend(&legend);
            }
            View::Spectrogram => {
                let graph = Graph::time(
                    ui,
                    place,
                    pictures.milliseconds,
                    [20f64.log10(), 20_000f64.log10()],
                );
                [(2.0, "100 Hz"), (3.0, "1k"), (4.0, "10k")]
                    .into_iter()
                    .for_each(|(y, label)| graph.mark_y(ui, y, label));
                graph.painter.image(
                    texture.id(),
                    graph.area,
                    Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                    Color32::WHITE,
                );
            }
        }
    }
}
