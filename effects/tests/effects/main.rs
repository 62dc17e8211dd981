//! Every effect against its formula, its circuit or a published figure, and what all must do.

mod analysis;
mod delays;
mod filters;
mod modulation;
mod pitch;
mod properties;
mod reverbs;
mod trial;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
