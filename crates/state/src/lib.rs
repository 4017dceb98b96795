//! Connectors and their monitors as plain values. Nothing here does I/O.

mod change;
mod connector;
mod ddc_error;
pub mod decoded;
mod description;
mod force;
mod kms;
mod name;
mod panel;
pub mod select;
pub mod text;
mod token;

pub use change::{Change, Event, compare, differences, events};
pub use connector::{
    Connector, ConnectorInfo, Disconnects, EdidSource, Published, State, in_order,
};
pub use ddc_error::DdcError;
pub use force::Force;
pub use kms::{Kms, kernel_version};
pub use name::{ConnectorName, Status};
pub use panel::{Panel, Relations, relate};
pub use token::match_tokens;
