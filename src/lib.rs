//! Decodes the EDID of a monitor: all that its bytes say, and the answers that follow from them.
//!
//! ```
//! let bytes = std::fs::read("tests/data/sony-tv.bin")?; // or /sys/class/drm/card0-DP-1/edid
//! let edid = edidd::Edid::parse(&bytes)?;
//! let monitor = edidd::Monitor::from(&edid);
//!
//! assert_eq!(monitor.display_name, "Sony TV");
//! let mode = monitor.preferred_mode.ok_or("no preferred mode")?;
//! assert_eq!((mode.width, mode.height, mode.refresh_hz), (1280, 720, 60.0));
//! for warning in edid.warnings() {
//!     println!("{}: {warning}", warning.code());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Edid`] mirrors the standards, and [`Monitor`] holds the answers. [`dump`] finds EDIDs in
//! pasted text, and [`edit`] makes changed copies. None of them does I/O, and no input makes them
//! panic.
//!
//! With `default-features = false` the crate is just that. The feature `client` adds the module
//! `client`, which follows the daemon over D-Bus. The default feature, `programs`, also adds the
//! `edidd` daemon and `edidctl`, and with them libudev and clap.

mod consumer;
pub mod dump;
pub mod edid;
pub mod edit;
pub mod monitor;

pub use edid::Edid;
pub use monitor::Monitor;

#[cfg(feature = "client")]
pub mod client;

// The client shares these modules with the programs, and uses only a part of each.
#[cfg(feature = "client")]
#[cfg_attr(not(feature = "programs"), allow(dead_code, unused_imports))]
mod bus;
#[cfg(feature = "client")]
#[cfg_attr(not(feature = "programs"), allow(dead_code, unused_imports))]
mod model;
#[cfg(feature = "client")]
#[cfg_attr(not(feature = "programs"), allow(dead_code, unused_imports))]
mod report;
#[cfg(feature = "client")]
#[cfg_attr(not(feature = "programs"), allow(dead_code))]
mod runtime;
#[cfg(feature = "client")]
#[cfg_attr(not(feature = "programs"), allow(dead_code, unused_imports))]
mod text;

#[cfg(feature = "programs")]
mod admin;
#[cfg(feature = "programs")]
mod ctl;
#[cfg(feature = "programs")]
mod daemon;
#[cfg(feature = "programs")]
mod diagnosis;
#[cfg(feature = "programs")]
mod drm;
#[cfg(feature = "programs")]
mod help;
#[cfg(feature = "programs")]
mod service;

/// This is only for the two binaries and the generator of their man pages. It is not part of the
/// API.
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod programs {
    use clap::CommandFactory;

    pub use crate::ctl::main as edidctl;
    pub use crate::daemon::process::main as edidd;

    /// The arguments of `edidd` and of `edidctl`.
    pub fn arguments() -> [clap::Command; 2] {
        [crate::daemon::args::Args::command(), crate::ctl::args::Args::command()]
    }
}
