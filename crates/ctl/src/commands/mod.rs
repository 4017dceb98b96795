//! A file for each command.

pub mod decode;
pub mod diff;
pub mod doctor;
pub mod dump;
pub mod edit;
mod line;
pub mod list;
pub mod modes;
pub mod new;
pub mod overrides;
pub mod probe;
pub mod report;
pub mod show;
pub mod usable;
pub mod wait;
pub mod watch;
