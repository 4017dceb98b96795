//! Connectors and their monitors as plain values. Nothing here does I/O.

mod connector;
mod ddc_error;
mod force;
mod kms;
mod name;
mod panel;

pub use connector::{Connector, ConnectorInfo, Disconnects, EdidSource, State, in_order};
pub use ddc_error::DdcError;
pub use force::Force;
pub use kms::{Kms, kernel_version};
pub use name::{ConnectorName, Status};
pub use panel::{Panel, mark_twins};
