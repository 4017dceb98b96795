//! Overrides that the kernel has from the start of a boot. They are for drivers that read an EDID
//! only once, when they load.
//!
//! Each override is a file named after its connector, which our hooks copy into the initramfs. We
//! never edit a boot loader's files. We print the steps with which the administrator sets the
//! kernel parameter.

mod initramfs;
mod installed;
mod root;
mod setups;
pub mod steps;
#[cfg(test)]
mod tests;

pub use installed::AtBoot;
pub use root::Root;
