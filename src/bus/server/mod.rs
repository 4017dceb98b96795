//! The daemon's side of the bus.
//!
//! zbus gives the connection and the messages. Its object server is not used, because that answers
//! from a task of its own. Here the task that owns the state answers one call at a time, from the
//! tables in `members` and `interfaces`, so a reply never shows a change that is half made.

mod calls;
mod connection;
mod interfaces;
mod introspect;
mod job;
pub mod logind;
mod members;
mod monitor;
mod property;
mod signals;

pub use calls::{Answer, answer, refuse_waiting, reply};
pub use connection::{Connection, Incoming};
pub use job::Job;
pub use signals::announce;
