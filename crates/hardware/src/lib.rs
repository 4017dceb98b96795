//! Reads the connectors from the kernel, and tracks what each holds. It changes nothing.

pub mod drm;
pub mod inspect;
pub mod tracking;
