//! EDIDs that the kernel takes in place of monitors' own.

pub mod record;
pub mod store;
