//! What differs by driver while nothing probes. It is read from the source of Linux 6.12, NVIDIA
//! 595 and evdi 1.14, and for amdgpu also of Linux 7.3.

use super::ConnectorName;

/// How far a connector's files in sysfs can be believed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DriverQuirks {
    /// `status` changes only at a probe, and not with the hotplug event.
    pub status_lags: bool,
    /// `edid` does, so that a new monitor shows the last one's bytes, or none.
    pub edid_lags: bool,
    /// `connected` with no EDID is normal, even after a probe.
    pub may_lack_edid: bool,
    /// Every head has an EDID, though only the first is on from the start.
    pub fills_empty_heads: bool,
    /// From this version of Linux on, an unplug changes neither `status` nor `edid`.
    pub hides_unplug_since: Option<[u32; 2]>,
}

const FRESH: DriverQuirks = DriverQuirks {
    status_lags: false,
    edid_lags: false,
    may_lack_edid: false,
    fills_empty_heads: false,
    hides_unplug_since: None,
};
const STATUS_LAGS: DriverQuirks = DriverQuirks { status_lags: true, ..FRESH };
const EDID_LAGS: DriverQuirks = DriverQuirks { edid_lags: true, ..FRESH };
const BOTH_LAG: DriverQuirks = DriverQuirks { status_lags: true, ..EDID_LAGS };
const AMDGPU: DriverQuirks = DriverQuirks { hides_unplug_since: Some([6, 13]), ..STATUS_LAGS };

const ANY: Option<&str> = None;

/// A driver, a type of connector, and their quirks. The first row that fits counts, and what has
/// no row, such as i915, xe and vc4-drm, is believed.
const DRIVERS: &[(&str, Option<&str>, DriverQuirks)] = &[
    ("amdgpu", Some("VGA"), AMDGPU.or_no_edid()),
    ("amdgpu", ANY, AMDGPU),
    ("radeon", Some("DP"), EDID_LAGS),
    ("radeon", Some("VGA"), FRESH.or_no_edid()),
    ("nouveau", Some("VGA"), FRESH.or_no_edid()),
    ("nvidia", ANY, BOTH_LAG),
    // Systems on a chip, with a bridge such as dw-hdmi.
    ("imx-drm", ANY, EDID_LAGS),
    ("meson-drm", ANY, EDID_LAGS),
    ("rockchip-drm", ANY, EDID_LAGS),
    ("sun4i-drm", ANY, EDID_LAGS),
    ("msm", Some("HDMI-A"), EDID_LAGS),
    ("msm_dpu", Some("HDMI-A"), EDID_LAGS),
    // Servers, which say `connected` for the sake of their remote console.
    ("ast", ANY, EDID_LAGS.or_no_edid()),
    ("mgag200", ANY, EDID_LAGS.or_no_edid()),
    // USB adapters.
    ("evdi", ANY, EDID_LAGS),
    ("udl", ANY, EDID_LAGS),
    // Virtual machines, and the firmware's frame buffer.
    ("virtio_gpu", ANY, DriverQuirks { fills_empty_heads: true, ..STATUS_LAGS.or_no_edid() }),
    ("vmwgfx", ANY, STATUS_LAGS.or_no_edid()),
    ("qxl", ANY, FRESH.or_no_edid()),
    ("bochs-drm", ANY, FRESH.or_no_edid()),
    ("simple-framebuffer", ANY, FRESH.or_no_edid()),
    ("efi-framebuffer", ANY, FRESH.or_no_edid()),
    ("vesa-framebuffer", ANY, FRESH.or_no_edid()),
];

impl DriverQuirks {
    pub fn of(driver: &str, connector: &ConnectorName) -> Self {
        if connector.needs_no_edid() {
            return FRESH.or_no_edid();
        }
        let fits = |only: Option<&str>| only.is_none_or(|kind| kind == connector.kind());
        let row = DRIVERS.iter().find(|&&(name, only, _)| name == driver && fits(only));
        row.map_or(FRESH, |&(.., quirks)| quirks)
    }

    const fn or_no_edid(self) -> Self {
        Self { may_lack_edid: true, ..self }
    }
}
