//! The ways out with which a caution may end. `edidctl` follows each with its flag or command.

pub const FIT_LIMITS: &str = "fitting the limits to it would make room";
pub const SET_VRR_RANGE: &str = "setting the VRR range sets every claim";
pub const ADD_HDMI: &str = "an HDMI block would change that";
pub const REMOVE_NVIDIA: &str = "removing that block would change that";
pub const REMOVE_LIMITS: &str = "removing the range limits would stop that";
pub const CHECK_COPY: &str = "check the copy";
pub const DUMP_AGAIN: &str = "dump the EDID again in full, or read it from the monitor";
