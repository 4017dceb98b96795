//! Models what the kernel, the drivers and the desktops use from an EDID, which is often less than
//! the EDID says.

#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "programs"),
    allow(dead_code, reason = "some facts are for `edidctl` alone")
)]

pub mod desktop;
pub mod drivers;
pub mod kernel;
mod link;
mod names;
mod offer;
pub mod raspberry_pi;
pub mod vrr;

#[cfg(feature = "programs")]
pub use link::frl_capacity;
pub use link::{DVI_MHZ, Encoding, Link, MAX_TMDS_MHZ, Sink};
pub use names::named;
pub use offer::{Offer, Offered};
