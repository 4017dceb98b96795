//! The codes of findings, which scripts go by. `docs/edidctl.md` explains each.

use crate::edid::WarningKind;

macro_rules! codes {
    ($($variant:ident: $code:literal,)*) => {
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
        }

        #[test]
        fn the_manuals_tables_have_exactly_these_codes() {
            let manual = std::fs::read_to_string("docs/edidctl.md").unwrap();
            let rows = manual.split_once("## Doctor").unwrap().1.lines().filter(|it| it.starts_with('|'));
            let cells = rows.filter_map(|row| row.split('|').find(|cell| cell.starts_with(" `")));
            let listed = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
            assert_eq!(std::collections::BTreeSet::from_iter(listed), [$($code),*].into());
        }
    };
}

codes! {
    BadCable: "bad-cable",
    DriverLimit: "driver-limit",
    DroppedModes: "dropped-modes",
    DroppedTiming: "dropped-timing",
    Flapping: "flapping",
    HiddenHdr: "hidden-hdr",
    MayBeStale: "may-be-stale",
    NoDaemon: "no-daemon",
    NoDrm: "no-drm",
    NoEdid: "no-edid",
    NoI2c: "no-i2c",
    NoMonitor: "no-monitor",
    NoObstacle: "no-obstacle",
    NotListed: "not-listed",
    NotOffered: "not-offered",
    OtherMonitor: "other-monitor",
    OverLimit: "over-limit",
    SysfsI2cMismatch: "sysfs-i2c-mismatch",
    Twins: "twins",
}
