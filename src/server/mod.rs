//! The daemon's side of the bus.
//!
//! zbus gives the connection and the messages. Its object server is not used, because that starts a
//! task for each call, and so lets a client that reads no replies take any amount of memory. Here
//! the task that owns the state answers one call at a time, from the tables in `members` and
//! `interfaces`.

mod calls;
mod connection;
mod interfaces;
mod introspect;
mod job;
pub mod logind;
mod members;
mod monitor;
mod property;
mod questions;
mod signals;

pub use calls::{Answer, answer, refuse_waiting, reply};
pub use connection::{Connection, Incoming};
pub use job::Job;
pub use signals::announce;
