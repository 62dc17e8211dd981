//! Drawing with OpenGL. The last layout is kept as triangles, and the meters are drawn into it.

use std::sync::Arc;

use baseview::dpi::PhysicalSize;
use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::epaint::{ClippedShape, PaintCallback, Primitive};
use egui::{ClippedPrimitive, FullOutput, RawInput, Rect, Shape, TexturesDelta, Ui};
use egui_glow::{Painter, glow};

pub struct Canvas {
    pub context: egui::Context,
    /// Of the last layout.
    pub size: PhysicalSize<u32>,
    pixels_per_point: f32,
    /// What lies under the meters, and the menus and hints that lie over them.
    layers: [Vec<ClippedPrimitive>; 2],
    textures: TexturesDelta,
    gl: GlContext,
    painter: Painter,
}

fn while_current<T>(gl: &GlContext, work: impl FnOnce() -> T) -> Result<T, HandlerError> {
    // SAFETY: the context is used only on its window's thread, and is released again below.
    unsafe { gl.make_current() }?;
    let result = work();
    // SAFETY: as above.
    unsafe { gl.make_not_current() }?;
    Ok(result)
}

impl Canvas {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let missing = || HandlerError::from_boxed("there is no OpenGL".into());
        let gl = window.gl_context().ok_or_else(missing)?;
        let load = || {
            // SAFETY: the context is current, and gives its own functions.
            let functions = unsafe {
                glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name))
            };
            Painter::new(Arc::new(functions), "", None, true)
        };
        Ok(Self {
            painter: while_current(&gl, load)??,
            context: Default::default(),
            size: PhysicalSize::new(0, 0),
            pixels_per_point: 1.0,
            layers: Default::default(),
            textures: Default::default(),
            gl,
        })
    }

    /// Returns all of the output but what is drawn.
    pub fn lay_out(
        &mut self,
        mut input: RawInput,
        size: PhysicalSize<u32>,
        mut show: impl FnMut(&mut Ui),
    ) -> FullOutput {
        input.max_texture_side = Some(self.painter.max_texture_side());
        let mut output = self.context.run_ui(input, |ui| {
            show(ui);
            // It marks where the page's own layer ends.
            ui.painter().add(PaintCallback { rect: ui.max_rect(), callback: Arc::new(()) });
        });
        (self.size, self.pixels_per_point) = (size, output.pixels_per_point);
        self.textures.append(std::mem::take(&mut output.textures_delta));
        let mut under =
            self.context.tessellate(std::mem::take(&mut output.shapes), self.pixels_per_point);
        let mark = under.iter().position(|part| matches!(part.primitive, Primitive::Callback(_)));
        let over = mark.map(|mark| under.drain(mark..).skip(1).collect());
        self.layers = [under, over.unwrap_or_default()];
        output
    }

    pub fn paint(&mut self, meters: Vec<Shape>) -> Result<(), HandlerError> {
        let meters = ClippedShape::new(Rect::EVERYTHING, Shape::Vec(meters));
        let meters = self.context.tessellate(vec![meters], self.pixels_per_point);
        let Self { painter, textures, layers: [under, over], gl, .. } = self;
        let paint = || {
            for (id, changes) in textures.set.drain() {
                changes.iter().for_each(|change| painter.set_texture(id, change));
            }
            painter.clear(self.size.into(), [0.0, 0.0, 0.0, 1.0]);
            for layer in [&*under, &meters, &*over] {
                painter.paint_primitives(self.size.into(), self.pixels_per_point, layer);
            }
            textures.free.drain().for_each(|id| painter.free_texture(id));
            gl.swap_buffers()
        };
        Ok(while_current(gl, paint)??)
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        self.textures.clear();
        // With another context current, this would delete the host's own textures.
        let _ = while_current(&self.gl, || self.painter.destroy());
    }
}
