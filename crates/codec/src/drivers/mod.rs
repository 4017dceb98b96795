//! Models what the kernel, the drivers and the desktops use from an EDID, which is often less than
//! the EDID says.

pub mod desktop;
mod driver;
pub mod kernel;
mod limit;
mod link;
mod names;
mod offer;
pub mod raspberry_pi;
mod sender;
mod statement;
mod table;
pub mod vrr;

pub use driver::*;
pub use limit::Limit;
pub use link::{DVI_MHZ, Encoding, Link, MAX_TMDS_MHZ, Sink, frl_capacity};
pub use names::{Modes, named};
pub use offer::{Offer, Offered};
pub use sender::{Formats, Sender, exceeded};
pub use statement::{Entry, Khz, Statement};
