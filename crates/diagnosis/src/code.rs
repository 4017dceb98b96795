//! The codes and the bases of findings, on which scripts rely. `docs/doctor.md` explains each.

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
    ($($variant:ident: $code:literal, $basis:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Code {
            /// `docs/warnings.md` explains these.
            Warning(WarningKind),
            $($variant,)*
        }

        impl Code {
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

        #[test]
        fn the_manuals_tables_have_exactly_these_codes() {
            let manual = std::fs::read_to_string("../../docs/doctor.md").unwrap();
            let tables = manual.split("\n\n").filter(|it| it.contains("| Code |"));
            let rows = tables.flat_map(str::lines);
            let cells = rows.filter_map(|row| row.split('|').find(|cell| cell.starts_with(" `")));
            let listed = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
            assert_eq!(std::collections::BTreeSet::from_iter(listed), [$($code),*].into());
        }
    };
}

codes! {
    BadCable: "bad-cable", Ddc;
    DriverLimit: "driver-limit", DriverTable;
    DroppedModes: "dropped-modes", Kernel;
    DroppedTiming: "dropped-timing", Edid;
    Flapping: "flapping", Kernel;
    HiddenHdr: "hidden-hdr", Edid;
    MayBeStale: "may-be-stale", DriverTable;
    MissingTile: "missing-tile", Kernel;
    NoDaemon: "no-daemon", System;
    NoDrm: "no-drm", Kernel;
    NoEdid: "no-edid", Kernel;
    NoI2c: "no-i2c", System;
    NoModes: "no-modes", Kernel;
    NoMonitor: "no-monitor", Kernel;
    NoObstacle: "no-obstacle", Edid;
    NotInUse: "not-in-use", Kernel;
    NotListed: "not-listed", Kernel;
    NotOffered: "not-offered", Edid;
    OtherMonitor: "other-monitor", Ddc;
    OverLimit: "over-limit", Edid;
    PendingCard: "pending-card", Kernel;
    SysfsI2cMismatch: "sysfs-i2c-mismatch", Ddc;
    Twins: "twins", Edid;
}
