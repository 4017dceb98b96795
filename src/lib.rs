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

#![deny(missing_docs)]

/// ```
/// let bytes = std::fs::read("tests/data/sony-tv.bin")?;
/// let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
/// let text = format!("HDMI-1 connected\n\tEDID:\n\t\t{hex}\n");
///
/// let found = edidd::dump::find(text.as_bytes()).remove(0)?;
/// assert_eq!((found.label.as_deref(), found.bytes), (Some("HDMI-1"), bytes));
/// assert_eq!(found.warning, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(inline)]
pub use edidd_codec::dump;
/// ```
/// use edidd::edit::{self, Change};
///
/// let bytes = std::fs::read("tests/data/sony-tv.bin")?;
/// let edited = edit::apply(&bytes, &[Change::AddMode("1366x768@60".parse()?)])?;
///
/// let monitor = edidd::Monitor::from(&edidd::Edid::parse(&edited.bytes)?);
/// assert!(monitor.modes.iter().any(|mode| (mode.width, mode.height) == (1366, 768)));
///
/// let modes = [edit::NewMode::standard("3840x2160@120")?];
/// let made = edit::create(edit::Link::DisplayPort, &modes, &[Change::Name("Stream".into())])?;
/// assert_eq!(edidd::Monitor::from(&edidd::Edid::parse(&made.bytes)?).model.unwrap(), "Stream");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(inline)]
pub use edidd_codec::edit;
#[doc(inline)]
pub use edidd_codec::{edid, edid::Edid, monitor, monitor::Monitor};

/// Follows the monitors that the daemon publishes on D-Bus. It needs the feature `client`.
///
/// ```no_run
/// use edidd::client::{self, Bus};
///
/// # async fn panel() -> Result<(), client::Error> {
/// let mut updates = client::watch(Bus::System);
/// while let Some(update) = updates.next().await {
///     for (connector, monitor) in update?.displays() {
///         println!("{}: {}", connector.name, monitor.display_name);
///         for finding in connector.diagnose(&["hdr"]).await? {
///             println!("  {}", finding.message);
///         }
///     }
/// }
/// # Ok(())
/// # }
/// ```
///
/// The work is done on threads of the client's own, so its futures run on any executor, such as
/// that of GLib, tokio or `pollster`.
#[cfg(feature = "client")]
pub mod client {
    #[doc(inline)]
    pub use edidd_client::{
        Bus, Connector, Edited, Error, Event, EventKind, Finding, Fix, Lasting, Listed, Overrides,
        Trial, TryOptions, Update, Updates, UsableMode, watch,
    };
}

/// This is only for the program `edidd` and the generator of its man page. It is not part of the API.
#[cfg(feature = "programs")]
#[doc(hidden)]
pub mod daemon;
#[cfg(feature = "programs")]
mod server;
