//! The codes and the bases of findings, on which scripts rely. Their table in `docs/doctor.md` is
//! generated from here.

use edidd_codec::edid::WarningKind;

/// The source of a finding. The last one gives an estimate, and the others give facts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Edid,
    /// KMS or sysfs.
    Kernel,
    Ddc,
    /// A module parameter, a boot file or a service.
    System,
    DriverTable,
}

impl Basis {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Edid => "edid",
            Self::Kernel => "kernel",
            Self::Ddc => "ddc",
            Self::System => "system",
            Self::DriverTable => "driver-table",
        }
    }
}

macro_rules! codes {
    ($(#[doc = $meaning:literal] $variant:ident: $code:literal, $basis:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Code {
            /// `docs/warnings.md` explains these.
            Warning(WarningKind),
            $($variant,)*
        }

        impl Code {
            pub const REFERENCE: &[(&str, &str)] = &[$(($code, $meaning)),*];

            pub fn as_str(self) -> &'static str {
                match self {
                    Self::Warning(kind) => kind.class().0,
                    $(Self::$variant => $code,)*
                }
            }

            /// A finding has this basis unless it is given another.
            pub(super) fn usual_basis(self) -> Basis {
                match self {
                    Self::Warning(_) => Basis::Edid,
                    $(Self::$variant => Basis::$basis,)*
                }
            }
        }
    };
}

codes! {
    /// The named connector has no monitor. If you name none, it is a note that the machine has none.
    NoMonitor: "no-monitor", Kernel;
    /// Something is connected, and it [ought to](drivers.md#ports-with-no-edid) have an EDID.
    NoEdid: "no-edid", Kernel;
    /// A monitor is connected, but the kernel lists no mode for it.
    NoModes: "no-modes", Kernel;
    /// The kernel's EDID is not the monitor's, and there is no override.
    SysfsI2cMismatch: "sysfs-i2c-mismatch", Ddc;
    /// The DDC bus is noisy or times out.
    BadCable: "bad-cable", Ddc;
    /// Two monitors have the same id.
    Twins: "twins", Edid;
    /// The daemon does not answer.
    NoDaemon: "no-daemon", System;
    /// No graphics driver is loaded.
    NoDrm: "no-drm", Kernel;
    /// There is no I²C access.
    NoI2c: "no-i2c", System;
    /// A card has not answered the daemon, so its monitors are missing.
    PendingCard: "pending-card", Kernel;
    /// A note: only a [probe](drivers.md#probing) can tell what is plugged in.
    MayBeStale: "may-be-stale", DriverTable;
    /// A note: DDC shows another monitor than the one that the override in force was made for.
    OtherMonitor: "other-monitor", Ddc;
    /// A note: the connector has lost its monitor four times in five minutes.
    Flapping: "flapping", Kernel;
    /// A note: a tile of a tiled panel is not connected.
    MissingTile: "missing-tile", Kernel;
    /// A note: the driver does not list the panel's own size, a larger one, or 100 Hz and more at 1080 lines and more.
    DroppedModes: "dropped-modes", Kernel;
    /// A note: a detailed timing is marked for stereo, and so the kernel drops it.
    DroppedTiming: "dropped-timing", Edid;
    /// A note: the HDR data is where most compositors do not look.
    HiddenHdr: "hidden-hdr", Edid;
    /// A note: the best mode fits only as YCbCr 4:2:0.
    Only420: "only-420", DriverTable;
    /// A note: the desktop does not use a better mode, the feature that you asked for, or the output.
    NotInUse: "not-in-use", Kernel;
    /// An answer: you can have it, and the message says what link it needs.
    NoObstacle: "no-obstacle", Edid;
    /// An answer: this input does not offer it in a form that the kernel takes.
    NotOffered: "not-offered", Edid;
    /// An answer: it does not fit the monitor's own limits.
    OverLimit: "over-limit", Edid;
    /// An answer: the driver cannot do it on this connector, or needs a setting first.
    DriverLimit: "driver-limit", DriverTable;
    /// An answer: the kernel does not list the mode, and no table says why, so the reason is a guess.
    NotListed: "not-listed", Kernel;
}
