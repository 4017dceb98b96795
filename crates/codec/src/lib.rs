//! Decodes, finds and edits EDIDs. It does no I/O, and no input makes it panic.
//!
//! The crate `edidd` re-exports the public modules. Items that are hidden from the reference are
//! for the other crates of that project, and may change in any release.

#![deny(missing_docs)]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod drivers;
pub mod dump;
pub mod edid;
pub mod edit;
pub mod monitor;
mod port_kind;
