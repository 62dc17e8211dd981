//! Building a network's engine once, and copying it for each use.

use std::fmt;
use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::Level;

use crate::model::Player;
use crate::simd;

/// A player that can be copied, which is far quicker than laying out weights and warming up.
pub trait Engine: Player {
    fn copy(&self) -> Box<dyn Engine>;
}

impl<P: Player + Clone> Engine for P {
    fn copy(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Engine> {
    fn clone(&self) -> Self {
        (**self).copy()
    }
}

struct Built {
    /// The quality, the factor of oversampling, and the instruction set.
    recipe: (f32, usize, Discriminant<Level>),
    engine: Box<dyn Engine>,
}

/// The engine that was built last, at rest. A load asks for it four times or more: to check the
/// file, to measure its loudness, and for each channel.
#[derive(Clone, Default)]
pub struct LastEngine(Arc<Mutex<Option<Built>>>);

impl LastEngine {
    pub fn copy_or_build(
        &self,
        quality: f32,
        factor: usize,
        build: impl FnOnce() -> Box<dyn Engine>,
    ) -> Box<dyn Engine> {
        let recipe = (quality, factor, discriminant(&simd::level()));
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|built| built.recipe != recipe);
        last.get_or_insert_with(|| Built { recipe, engine: build() }).engine.clone()
    }
}

impl fmt::Debug for LastEngine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("LastEngine")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nam::linear::Linear;

    #[test]
    fn it_is_built_again_only_for_another_recipe() {
        let (last, mut builds) = (LastEngine::default(), 0.0);
        let gains = [(1.0, 1), (1.0, 1), (1.0, 4), (0.5, 4), (0.5, 4)].map(|(quality, factor)| {
            let mut engine = last.copy_or_build(quality, factor, || {
                builds += 1.0;
                Box::new(Linear::new(&[builds, 9.0], 2, 48e3, 48e3))
            });
            let mut click = [1.0];
            engine.process(&mut click);
            click[0].round()
        });
        assert_eq!(gains, [1.0, 1.0, 2.0, 3.0, 3.0]);
    }
}
