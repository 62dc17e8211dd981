//! A slimmable WaveNet was trained so that the first channels of each layer play on their own.

use super::design::WaveNetShape;
use super::{layout, take};

/// Grouped channels cannot be cut, so such a network has only its full size.
pub fn is_slimmable(shape: &WaveNetShape) -> bool {
    shape.slim_channels.iter().any(|allowed| allowed.len() > 1)
        && layout::wavenet(shape).iter().all(|kernel| kernel.groups == 1)
}

/// The network that plays at `quality`, and its weights. Each size has an equal share of the range.
pub fn slimmed(full: &WaveNetShape, mut file: &[f32], quality: f32) -> (WaveNetShape, Vec<f32>) {
    let mut slim = full.clone();
    if !is_slimmable(full) {
        return (slim, file.into());
    }
    let arrays = &mut slim.config.layers;
    for (array, allowed) in arrays.iter_mut().zip(&full.slim_channels) {
        let size = allowed.get((quality * allowed.len() as f32) as usize).or(allowed.last());
        let channels = size.copied().unwrap_or(array.channels);
        array.bottleneck = (array.bottleneck * channels / array.channels).max(1);
        array.channels = channels;
    }
    for next in 1..arrays.len() {
        arrays[next].input_size = arrays[next - 1].channels;
        arrays[next - 1].head_size = layout::skip_channels(&arrays[next]);
    }
    let mut weights = Vec::new();
    for (full, slim) in layout::wavenet(full).iter().zip(layout::wavenet(&slim)) {
        let (rows, biases) =
            take(&mut file, full.weights()).split_at(full.outputs * full.weights_per_output());
        for row in rows.chunks(full.weights_per_output()).take(slim.outputs) {
            weights.extend(&row[..slim.weights_per_output()]);
        }
        weights.extend(biases.iter().take(slim.outputs));
    }
    weights.extend(file);
    (slim, weights)
}
