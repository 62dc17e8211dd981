//! Recursive filters: one kind of section, run sample by sample or sixteen frames at a time.

mod block;
mod chain;
mod oversampling;
mod section;

pub use block::{BLOCK, BlockFilter};
pub use chain::{Chain, Gliding};
#[doc(hidden)]
pub use oversampling::inverse_chebyshev;
pub use oversampling::{MOST_OVERSAMPLING, Oversampler, anti_alias_sections, oversampling_factor};
pub use section::{Section, State};
