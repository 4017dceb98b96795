//! What each driver can do on each kind of link. It is read from their source, and has run on no GPU.

use super::vrr::VrrPlace;
use super::{Link, MAX_TMDS_MHZ, Offer, Offered};
use crate::edid::Edid;

/// A range has to span more than this.
const MIN_VRR_SPAN_HZ: u32 = 10;

pub struct Driver {
    /// The kernel modules.
    pub modules: &'static [&'static str],
    /// For messages.
    pub name: &'static str,
    /// A longer EDID overruns its buffer.
    pub max_edid_len: Option<usize>,
    /// What it does with a mode that needs more than 600 MHz on HDMI.
    pub fast_hdmi: Row<FastHdmi>,
    /// Where it looks for a VRR range, in order.
    pub displayport_vrr: Row<&'static [VrrPlace]>,
    pub hdmi_vrr: Row<&'static [VrrPlace]>,
    pub vrr_behind_docks: bool,
    /// Whether VRR is off in a mode above the range.
    pub vrr_has_ceiling: bool,
    /// What an empty port that is forced on cannot do.
    pub forced: &'static [Row<Forced>],
}

/// A fact, and where it is from.
pub struct Row<T> {
    pub fact: T,
    pub source: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FastHdmi {
    Refused,
    As420,
    FixedRateLink,
}

pub struct Forced {
    pub link: Link,
    pub max_pixel_clock_mhz: u32,
    pub has_hdr: bool,
    pub way_out: &'static str,
}

const fn row<T>(fact: T, source: &'static str) -> Row<T> {
    Row { fact, source }
}

pub static DRIVERS: [Driver; 3] = [
    Driver {
        modules: &["i915", "xe"],
        name: "Intel's driver",
        max_edid_len: None,
        fast_hdmi: row(FastHdmi::Refused, "intel_hdmi_mode_valid"),
        displayport_vrr: row(&[VrrPlace::CoreLimits], "intel_vrr_is_capable"),
        hdmi_vrr: row(&[], "intel_vrr_is_capable"),
        vrr_behind_docks: false,
        vrr_has_ceiling: true,
        forced: &[row(
            Forced {
                link: Link::DisplayPort,
                // One lane of RBR.
                max_pixel_clock_mhz: 72,
                has_hdr: true,
                way_out: "use an HDMI port, with an EDID for HDMI",
            },
            "intel_dp_set_default_sink_rates",
        )],
    },
    Driver {
        modules: &["amdgpu"],
        name: "amdgpu",
        max_edid_len: Some(2048),
        fast_hdmi: row(
            FastHdmi::As420,
            "it has no FRL in Linux 6.12, and has it off by default in 7.3",
        ),
        displayport_vrr: row(
            &[VrrPlace::CoreLimits, VrrPlace::DynamicRange, VrrPlace::LimitsOnly],
            "amdgpu_dm_update_freesync_caps",
        ),
        hdmi_vrr: row(&[VrrPlace::Amd], "parse_hdmi_amd_vsdb"),
        vrr_behind_docks: true,
        vrr_has_ceiling: true,
        forced: &[],
    },
    Driver {
        modules: &["nvidia"],
        name: "NVIDIA's driver",
        max_edid_len: None,
        fast_hdmi: row(FastHdmi::FixedRateLink, "ValidateModeIndexEdid"),
        displayport_vrr: row(&[VrrPlace::AnyDisplayId, VrrPlace::AnyLimits], "NvTiming_GetVrrFmin"),
        hdmi_vrr: row(&[VrrPlace::HdmiForum], "NvTiming_GetVrrFmin"),
        vrr_behind_docks: true,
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
    },
];

impl Driver {
    pub fn of(module: &str) -> Option<&'static Self> {
        DRIVERS.iter().find(|driver| driver.modules.contains(&module))
    }

    pub fn vrr_places(&self, link: Link) -> &Row<&'static [VrrPlace]> {
        if link == Link::Hdmi { &self.hdmi_vrr } else { &self.displayport_vrr }
    }

    /// The range that it finds, if that is wide enough to use.
    pub fn vrr_range_hz(&self, edid: &Edid, link: Link) -> Option<[u32; 2]> {
        let mut places = self.vrr_places(link).fact.iter();
        places
            .find_map(|place| place.range_hz(edid))
            .filter(|[min, max]| max - min > MIN_VRR_SPAN_HZ)
    }

    /// Whether VRR works in a mode of this rate. Where there is no ceiling, it takes 110 % of the floor.
    pub fn varies_at(&self, refresh_hz: f64, [min, max]: [u32; 2]) -> bool {
        match self.vrr_has_ceiling {
            true => (min..=max).contains(&(refresh_hz.round() as u32)),
            false => refresh_hz >= f64::from(min) * 1.1,
        }
    }

    /// Why it offers no VRR.
    pub fn vrr_obstacle(&self, edid: &Edid, link: Link, is_on_dock: bool) -> Option<String> {
        let (name, Row { fact: places, source }) = (self.name, self.vrr_places(link));
        let why = match self.vrr_range_hz(edid, link) {
            _ if places.is_empty() => format!("has no VRR on {}", link.name()),
            _ if is_on_dock && !self.vrr_behind_docks => "has no VRR behind a dock".into(),
            None => format!("finds no VRR range in this EDID on {}", link.name()),
            Some(_) => return None,
        };
        Some(format!("{name} {why} ({source})"))
    }

    /// Whether it can send a mode over HDMI that the monitor takes.
    pub fn sends_over_hdmi(&self, offer: &Offer, mode: &Offered) -> bool {
        let clock_khz = mode.timing.pixel_clock_khz;
        let over_tmds = offer.sink.is_none_or(|sink| {
            mode.encodings().any(|encoding| sink.carries_over_tmds(clock_khz, encoding, 8))
        });
        match self.fast_hdmi.fact {
            FastHdmi::Refused => over_tmds && clock_khz <= MAX_TMDS_MHZ * 1000,
            FastHdmi::As420 => over_tmds,
            FastHdmi::FixedRateLink => true,
        }
    }

    /// Why it cannot, to follow its name in a message.
    pub fn hdmi_limit(&self) -> &'static str {
        match self.fast_hdmi.fact {
            FastHdmi::As420 => "has no fixed-rate link, so it sends such a mode only as 4:2:0",
            _ => "has no fixed-rate link, and refuses a pixel clock above 600 MHz even as 4:2:0",
        }
    }
}
