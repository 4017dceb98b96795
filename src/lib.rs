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
//! With `default-features = false` the crate is just that. The default feature, `programs`, adds
//! the `edidd` daemon and `edidctl`, and with them tokio, zbus and libudev.

pub mod dump;
pub mod edid;
pub mod edit;
pub mod monitor;

pub use edid::Edid;
pub use monitor::Monitor;

// The programs' own parts. They are public for the two binaries only, and are no API.
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod bus;
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod daemon;
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod drm;
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod report;
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod service;
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod text;
