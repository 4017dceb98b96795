//! Overrides are EDIDs that the kernel uses in place of a monitor's own.
//!
//! Each override is `stored` for one monitor, and is loaded only while that monitor is there.
//! `plan` makes the decisions from a `world` of plain values, and `system` does all the I/O.
//! `apply`, `remove` and `round` connect the two through `host`.

pub mod apply;
pub mod boot;
pub mod checks;
pub mod files;
pub mod host;
pub mod list;
mod locks;
pub mod parameters;
pub mod plan;
pub mod record;
pub mod remove;
pub mod round;
pub mod service;
pub mod step;
pub mod stored;
mod system;
pub mod trials;
pub mod world;

pub use locks::{Holder, lock, lock_against_changes, lock_connector, try_lock_connector};
pub use system::{System, check_access, force_of, record_of};
