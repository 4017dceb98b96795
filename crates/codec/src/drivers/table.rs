//! One row for each driver. The facts are read from the source of Linux 6.12, 7.2 and 7.3, NVIDIA 595
//! and evdi 1.14, and none has been checked on a GPU.

use super::{Abilities, DeepColor, Driver, FastHdmi, Forced, FrlSwitch, Quirks, Row};
use crate::drivers::Link;
use crate::drivers::vrr::VrrPlace;

const FRESH: Quirks = Quirks::FRESH;
const STATUS_LAGS: Quirks = Quirks { status_lags: true, ..FRESH };
const EDID_LAGS: Quirks = Quirks { edid_lags: true, ..FRESH };
const ONLY_FROM_HOST: Option<(&str, &[&str])> =
    Some(("the driver reads an EDID only when the host sends one", &[]));

/// This stands for any driver that has no row. Most drivers read an EDID only at a probe.
pub const UNKNOWN: Driver = Driver { quirks: Quirks { is_guessed: true, ..EDID_LAGS }, ..USUAL };

/// The rows say only how each driver differs from this one.
const USUAL: Driver = Driver {
    modules: &[],
    quirks: FRESH,
    exceptions: &[],
    own_ports_have_a_bus: false,
    remembers_edid: false,
    hides_lit_screens: false,
    hides_self_refresh: false,
    is_bypassed_by_x: false,
    max_edid_len: None,
    ignores_overrides: None,
    abilities: None,
};

const fn row<T>(fact: T, source: &'static str) -> Row<T> {
    Row { fact, source }
}

/// The rows say only how each driver differs from this one, which has no VRR.
const PLAIN: Abilities = Abilities {
    id: "",
    name: "",
    fast_hdmi: row(FastHdmi::Refused, ""),
    frl_switch: None,
    has_420: true,
    has_ycbcr: false,
    deep_color: DeepColor::AsOffered,
    is_on_raspberry_pi: false,
    has_hdr: true,
    hdr_behind_docks: true,
    refuses_hdr_with_3d: None,
    may_lose_frl: false,
    displayport_vrr: row(&[], "it has no vrr_capable property"),
    hdmi_vrr: row(&[], "it has no vrr_capable property"),
    converter_vrr: &[],
    vrr_behind_docks: false,
    needs_continuous_frequency_since: None,
    reads_nvidia_block: false,
    needs_mccs_code_since: None,
    vrr_has_ceiling: true,
    forced: &[],
};

pub static DRIVERS: &[Driver] = &[
    Driver {
        modules: &["i915", "xe"],
        abilities: Some(Abilities {
            id: "i915",
            name: "Intel's driver",
            fast_hdmi: row(FastHdmi::Refused, "intel_hdmi_mode_valid"),
            displayport_vrr: row(&[VrrPlace::CoreLimits], "intel_vrr_is_capable"),
            hdmi_vrr: row(&[], "intel_vrr_is_capable"),
            hdr_behind_docks: false,
            forced: &[row(
                Forced {
                    link: Link::DisplayPort,
                    // This is what one DisplayPort lane carries at the lowest rate, RBR.
                    max_pixel_clock_mhz: 72,
                    has_hdr: true,
                    way_out: "use an HDMI port, with an EDID for HDMI",
                },
                "intel_dp_set_default_sink_rates",
            )],
            ..PLAIN
        }),
        ..USUAL
    },
    Driver {
        modules: &["amdgpu"],
        quirks: STATUS_LAGS,
        exceptions: &[("VGA", STATUS_LAGS.or_no_edid())],
        own_ports_have_a_bus: true,
        remembers_edid: true,
        max_edid_len: Some(2048),
        abilities: Some(Abilities {
            id: "amdgpu",
            name: "amdgpu",
            has_ycbcr: true,
            fast_hdmi: row(FastHdmi::As420, "DC_FRL_MASK"),
            frl_switch: Some(FrlSwitch { since: [7, 2], bit: 0x400, default_mask: 0x2 }),
            deep_color: DeepColor::AnyUpToOffered,
            displayport_vrr: row(
                &[VrrPlace::CoreLimits, VrrPlace::DynamicRange, VrrPlace::LimitsOnly],
                "amdgpu_dm_update_freesync_caps",
            ),
            hdmi_vrr: row(&[VrrPlace::Amd], "parse_hdmi_amd_vsdb"),
            converter_vrr: &[VrrPlace::Amd],
            needs_continuous_frequency_since: Some([7, 2]),
            needs_mccs_code_since: Some([7, 3]),
            ..PLAIN
        }),
        ..USUAL
    },
    Driver {
        // The second is the name on a Jetson.
        modules: &["nvidia", "nv_platform"],
        hides_lit_screens: true,
        is_bypassed_by_x: true,
        quirks: Quirks { status_lags: true, ..EDID_LAGS },
        ignores_overrides: Some((
            "under Linux 6.1, NVIDIA's driver takes overrides only through debugfs",
            &[],
        )),
        abilities: Some(Abilities {
            id: "nvidia",
            name: "NVIDIA's driver",
            has_ycbcr: true,
            refuses_hdr_with_3d: Some("nvDpyIsHDRCapable"),
            may_lose_frl: true,
            fast_hdmi: row(FastHdmi::FixedRateLink, "ValidateModeIndexEdid"),
            displayport_vrr: row(
                &[VrrPlace::GsyncModule, VrrPlace::AnyDisplayId, VrrPlace::AnyLimits],
                "NvTiming_GetVrrFmin",
            ),
            hdmi_vrr: row(&[VrrPlace::HdmiForum], "NvTiming_GetVrrFmin"),
            vrr_behind_docks: true,
            reads_nvidia_block: true,
            deep_color: DeepColor::OnlyTen,
            vrr_has_ceiling: false,
            forced: &[
                row(
                    Forced {
                        link: Link::DisplayPort,
                        max_pixel_clock_mhz: 600,
                        has_hdr: false,
                        way_out: "use an HDMI port for HDR, and a dummy plug for more than 4K at 60 Hz",
                    },
                    "users' reports",
                ),
                row(
                    Forced {
                        link: Link::Hdmi,
                        max_pixel_clock_mhz: 600,
                        has_hdr: true,
                        way_out: "use a dummy plug for more than 4K at 60 Hz",
                    },
                    "users' reports",
                ),
            ],
            ..PLAIN
        }),
        ..USUAL
    },
    Driver {
        modules: &["radeon"],
        exceptions: &[("DP", EDID_LAGS), ("VGA", FRESH.or_no_edid())],
        ..USUAL
    },
    Driver {
        modules: &["nouveau"],
        exceptions: &[("VGA", FRESH.or_no_edid())],
        ignores_overrides: Some((
            "on HDMI and DVI, nouveau has the GPU's GSP firmware read the EDID, and that ignores overrides",
            &["HDMI-A", "DVI-D", "DVI-I"],
        )),
        abilities: Some(Abilities {
            id: "nouveau",
            name: "nouveau",
            fast_hdmi: row(FastHdmi::Refused, "nouveau_connector_mode_valid"),
            has_420: false,
            has_hdr: false,
            ..PLAIN
        }),
        ..USUAL
    },
    Driver {
        modules: &["vc4-drm"],
        abilities: Some(Abilities {
            id: "vc4-drm",
            name: "vc4",
            has_ycbcr: true,
            fast_hdmi: row(FastHdmi::Refused, "vc4_hdmi.c"),
            has_420: false,
            is_on_raspberry_pi: true,
            ..PLAIN
        }),
        ..USUAL
    },
    // These systems on a chip have a bridge such as dw-hdmi.
    Driver { modules: &["imx-drm", "meson-drm", "sun4i-drm"], quirks: EDID_LAGS, ..USUAL },
    Driver { modules: &["rockchip-drm"], quirks: EDID_LAGS, hides_self_refresh: true, ..USUAL },
    Driver {
        modules: &["msm", "msm_dpu"],
        exceptions: &[("HDMI-A", EDID_LAGS)],
        hides_self_refresh: true,
        ..USUAL
    },
    // The panel of Apple Silicon has no EDID. We have not read how its other ports behave.
    Driver { modules: &["apple-drm"], exceptions: &[("eDP", FRESH.or_no_edid())], ..UNKNOWN },
    // A server's GPU reports `connected` even with no monitor, for the sake of its remote console.
    Driver { modules: &["ast", "mgag200"], quirks: EDID_LAGS.or_no_edid(), ..USUAL },
    // These two drive USB adapters.
    Driver { modules: &["udl"], quirks: EDID_LAGS, ..USUAL },
    Driver {
        modules: &["evdi"],
        quirks: EDID_LAGS,
        ignores_overrides: Some(("evdi ignores overrides", &[])),
        ..USUAL
    },
    // The rest are for virtual machines, the firmware's frame buffer and Apple's Touch Bar.
    Driver {
        modules: &["virtio_gpu"],
        quirks: Quirks { fills_empty_heads: true, ..STATUS_LAGS.or_no_edid() },
        ignores_overrides: ONLY_FROM_HOST,
        ..USUAL
    },
    Driver {
        modules: &["bochs-drm"],
        quirks: FRESH.or_no_edid(),
        ignores_overrides: ONLY_FROM_HOST,
        ..USUAL
    },
    Driver { modules: &["vmwgfx"], quirks: STATUS_LAGS.or_no_edid(), ..USUAL },
    Driver {
        modules: &[
            "qxl",
            "hyperv_drm",
            "cirrus",
            "cirrus-qemu",
            "appletbdrm",
            "vkms",
            "simple-framebuffer",
            "efi-framebuffer",
            "vesa-framebuffer",
            "coreboot-framebuffer",
            "of-display",
        ],
        quirks: FRESH.or_no_edid(),
        ..USUAL
    },
];
