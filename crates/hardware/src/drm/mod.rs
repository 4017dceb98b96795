//! The kernel's side: connectors in sysfs, hotplug events, and the DDC bus.
//!
//! Nothing here writes to sysfs, which is left to `edidctl`. Nothing here opens `/dev/dri` either,
//! since the first to open a card becomes its master.

mod adapter;
mod card;
pub mod ddc;
mod device;
mod dock;
mod events;
mod filter;
pub mod firmware;
pub mod ports;
pub mod sysfs;
pub mod system;
mod writes;

pub use adapter::Adapter;
pub use card::{CardReader, CardReading, Reading, Wiring};
pub use device::{Device, without_automatic_number};
pub use dock::{is_dock_root, is_on_dock};
pub use events::{EventBatch, Events, Scope};
pub use firmware::EdidFirmware;
pub use sysfs::connectors;
pub use writes::StatusWrites;
