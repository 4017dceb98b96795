//! Everything that differs between graphics drivers. `table` has a row for each.

use super::link::Depths;
use super::vrr::{VrrPlace, lacks_mccs_code};
use super::{Khz, Limit, Link, Sink, table};
use crate::edid::Edid;
use crate::edid::timing::Timing;

/// Drivers use a VRR range only if it spans more than this.
const MIN_VRR_SPAN_HZ: u32 = 10;
/// No driver uses a higher grade of the fixed-rate link yet.
const MAX_FRL_GBPS: u32 = 48;

pub struct Driver {
    /// The names under which the driver appears in sysfs.
    pub(super) modules: &'static [&'static str],
    pub(super) quirks: Quirks,
    /// The types of connector that have other quirks.
    pub(super) exceptions: &'static [(&'static str, Quirks)],
    /// Whether every port of the card itself has an I²C bus, so that one without must be a dock's.
    pub own_ports_have_a_bus: bool,
    /// Whether a probe returns a cached EDID, so that only a hotplug or a force makes the driver
    /// read the monitor.
    pub remembers_edid: bool,
    /// Whether all of a card's connectors can say `disabled` while screens are lit.
    pub hides_lit_screens: bool,
    /// Whether `dpms` says `Off` while a built-in panel refreshes itself.
    pub hides_self_refresh: bool,
    /// Whether X has a driver of its own for this card, under which the kernel sends no event and
    /// has no say in the EDID.
    pub is_bypassed_by_x: bool,
    /// An EDID that is longer than this overruns a buffer in the driver.
    pub max_edid_len: Option<usize>,
    /// Why the driver may ignore an override, and on which types of connector. An empty list means
    /// all types.
    pub(super) ignores_overrides: Option<(&'static str, &'static [&'static str])>,
    pub(super) abilities: Option<Abilities>,
}

/// How far a connector's files in sysfs can be trusted while no program probes the connector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quirks {
    /// `status` changes only at a probe, and not with the hotplug event.
    pub status_lags: bool,
    /// `edid` changes only at a probe, so a new monitor shows the last one's bytes, or none.
    pub edid_lags: bool,
    /// `connected` with no EDID is normal, even after a probe.
    pub may_lack_edid: bool,
    /// Every head has an EDID from the start, although only the first one is connected.
    pub fills_empty_heads: bool,
    /// The driver is not in the table, so its `status` may lag too.
    pub is_guessed: bool,
}

/// What a driver can send on each kind of link.
pub struct Abilities {
    /// The driver's name as data, and as messages give it.
    pub id: &'static str,
    pub name: &'static str,
    /// What it does with a mode that needs more than 600 MHz on HDMI.
    pub fast_hdmi: Row<FastHdmi>,
    /// How to turn on a fixed-rate link that is off by default.
    pub frl_switch: Option<FrlSwitch>,
    pub has_420: bool,
    /// Whether it can send YCbCr 4:4:4 and 4:2:2.
    pub has_ycbcr: bool,
    pub deep_color: DeepColor,
    /// Whether the limits in `raspberry_pi` apply.
    pub is_on_raspberry_pi: bool,
    pub has_hdr: bool,
    pub hdr_behind_docks: bool,
    /// The function in which it refuses HDR to a monitor whose HDMI block has 3D.
    pub refuses_hdr_with_3d: Option<&'static str>,
    /// Whether it can fall back from the fixed-rate link when the monitor is switched off.
    pub may_lose_frl: bool,
    /// The places where the driver looks for a VRR range on DisplayPort, in order.
    pub displayport_vrr: Row<&'static [VrrPlace]>,
    pub hdmi_vrr: Row<&'static [VrrPlace]>,
    /// The places where it looks behind a converter from DisplayPort to HDMI, if that converter
    /// supports VRR.
    pub converter_vrr: &'static [VrrPlace],
    pub vrr_behind_docks: bool,
    /// From this version of Linux on, it no longer looks in [`VrrPlace::LimitsOnly`].
    pub needs_continuous_frequency_since: Option<[u32; 2]>,
    /// Whether the minimum rate in NVIDIA's own data block takes precedence on DisplayPort.
    pub reads_nvidia_block: bool,
    /// From this version of Linux on, VRR on HDMI needs an MCCS code in AMD's data block.
    pub needs_mccs_code_since: Option<[u32; 2]>,
    /// Whether VRR is off in a mode above the range.
    pub vrr_has_ceiling: bool,
    /// What an empty port that is forced on cannot do.
    pub forced: &'static [Row<Forced>],
}

/// A fact about a driver, and the source that it was read from.
#[derive(Clone, Copy)]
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

/// A bit of `amdgpu.dcfeaturemask`, and the version of Linux from which it has an effect.
pub struct FrlSwitch {
    pub since: [u32; 2],
    pub bit: u32,
    pub default_mask: u32,
}

/// What a driver sends to an HDMI input that offers 12 bits per colour but not 10.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeepColor {
    /// It sends 12 bits where they fit, and else 8.
    AsOffered,
    /// It starts at 12 bits, and lowers the depth until the mode fits.
    AnyUpToOffered,
    /// It sends 8 bits. For 10 bits as 4:2:0, it needs both of the EDID's flags for 10 bits.
    OnlyTen,
}

/// Where an EDID is to be loaded, as far as that is known.
#[derive(Clone, Copy, Default)]
pub struct Destination {
    pub link: Option<Link>,
    pub driver: Option<&'static Abilities>,
}

/// Describes the path from a connector to its monitor, which may include a dock or a converter.
#[derive(Debug, Clone, Copy)]
pub struct Route {
    pub link: Link,
    pub is_on_dock: bool,
    /// Whether a DisplayPort connector leads through a converter, as to HDMI.
    pub has_converter: bool,
}

impl Route {
    pub fn direct(link: Link) -> Self {
        Self { link, is_on_dock: false, has_converter: false }
    }

    /// An HDMI monitor on a DisplayPort connector must be behind a converter.
    pub fn to(edid: &Edid, link: Link, is_on_dock: bool) -> Self {
        let has_converter = link == Link::DisplayPort && Link::of(edid) == Some(Link::Hdmi);
        Self { link, is_on_dock, has_converter }
    }
}

pub struct Forced {
    pub link: Link,
    pub max_pixel_clock_mhz: u32,
    pub has_hdr: bool,
    pub way_out: &'static str,
}

impl Driver {
    pub fn of(module: &str) -> &'static Self {
        table::DRIVERS
            .iter()
            .find(|driver| driver.modules.contains(&module))
            .unwrap_or(&table::UNKNOWN)
    }

    pub fn quirks_on(&self, kind: &str) -> Quirks {
        self.exceptions
            .iter()
            .find(|(own, _)| *own == kind)
            .map_or(self.quirks, |&(_, quirks)| quirks)
    }

    pub fn why_override_is_ignored(&self, kind: &str) -> Option<&'static str> {
        let (why, kinds) = self.ignores_overrides?;
        (kinds.is_empty() || kinds.contains(&kind)).then_some(why)
    }
}

impl Quirks {
    pub const FRESH: Self = Self {
        status_lags: false,
        edid_lags: false,
        may_lack_edid: false,
        fills_empty_heads: false,
        is_guessed: false,
    };

    pub const fn or_no_edid(self) -> Self {
        Self { may_lack_edid: true, ..self }
    }
}

impl Abilities {
    pub fn of(module: &str) -> Option<&'static Self> {
        Driver::of(module).abilities.as_ref()
    }

    /// The drivers that an EDID is likely to meet when its connector is not known.
    pub fn of_desktops() -> impl Iterator<Item = &'static Self> {
        ["i915", "amdgpu", "nvidia"].into_iter().filter_map(Self::of)
    }

    fn vrr_places(&self, route: Route) -> Row<&'static [VrrPlace]> {
        match route.link {
            _ if route.has_converter => Row { fact: self.converter_vrr, ..self.displayport_vrr },
            Link::Hdmi => self.hdmi_vrr,
            _ => self.displayport_vrr,
        }
    }

    /// Returns where the driver finds a VRR range, and that range, if it is wide enough to use.
    pub fn find_vrr(&self, edid: &Edid, route: Route) -> Option<(VrrPlace, [u32; 2])> {
        let mut places = self.vrr_places(route).fact.iter();
        let found = places.find_map(|&place| Some((place, place.range_hz(edid)?)));
        found.filter(|(_, [min, max])| max - min > MIN_VRR_SPAN_HZ)
    }

    pub fn vrr_range_hz(&self, edid: &Edid, route: Route) -> Option<[u32; 2]> {
        self.find_vrr(edid, route).map(|(_, range)| range)
    }

    /// Whether VRR works in a mode with this refresh rate. A driver that ignores the maximum still
    /// needs a rate of at least 110 % of the minimum.
    pub fn varies_at(&self, refresh_hz: f64, [min, max]: [u32; 2]) -> bool {
        match self.vrr_has_ceiling {
            true => (min..=max).contains(&(refresh_hz.round() as u32)),
            false => refresh_hz >= f64::from(min) * 1.1,
        }
    }

    /// Returns why this driver offers no VRR for this EDID.
    pub fn vrr_limit(&'static self, edid: &Edid, route: Route) -> Option<Limit> {
        let (driver, Row { fact: places, source: evidence }) = (self, self.vrr_places(route));
        let (link, has_converter) = (route.link.name(), route.has_converter);
        Some(match self.vrr_range_hz(edid, route) {
            _ if !self.has_vrr() => Limit::NoVrr { driver },
            _ if route.is_on_dock && !self.vrr_behind_docks => {
                Limit::NoVrrOnDock { driver, evidence }
            }
            _ if places.is_empty() => Limit::NoVrrOnLink { driver, link, has_converter, evidence },
            None => Limit::VrrNotFound { driver, link, has_converter, evidence },
            Some(_) => return None,
        })
    }

    /// Returns the version of Linux from which the driver no longer uses the range that it finds.
    pub fn later_vrr_limit(&'static self, edid: &Edid, route: Route) -> Option<([u32; 2], Limit)> {
        let text = |[major, minor]: [u32; 2]| format!("{major}.{minor}");
        match self.find_vrr(edid, route)?.0 {
            VrrPlace::Amd if lacks_mccs_code(edid) => self
                .needs_mccs_code_since
                .map(|it| (it, Limit::NoMccsCode { driver: self, since_kernel: text(it) })),
            VrrPlace::LimitsOnly => self
                .needs_continuous_frequency_since
                .map(|it| (it, Limit::NotContinuous { driver: self, since_kernel: text(it) })),
            _ => None,
        }
    }

    /// What an empty port that is forced on cannot do, with the way out. A timing asks about that
    /// mode, and `None` about HDR.
    pub fn forced_limit(
        &'static self,
        link: Link,
        timing: Option<&Timing>,
    ) -> Option<(Limit, &'static str)> {
        let Row { fact, source: evidence } =
            self.forced.iter().find(|row| row.fact.link == link)?;
        let (driver, link, max_clock_khz) =
            (self, link.name(), Khz(fact.max_pixel_clock_mhz * 1000));
        let limit = match timing.map(|it| (it.name(), Khz(it.pixel_clock_khz))) {
            Some((mode, pixel_clock_khz)) => {
                (pixel_clock_khz > max_clock_khz).then_some(Limit::ForcedClock {
                    mode,
                    pixel_clock_khz,
                    max_clock_khz,
                    link,
                    driver,
                    evidence,
                })
            }
            None => (!fact.has_hdr).then_some(Limit::ForcedHdr { link, driver, evidence }),
        };
        Some((limit?, fact.way_out))
    }

    pub fn has_vrr(&self) -> bool {
        !self.displayport_vrr.fact.is_empty()
    }

    /// Limits the abilities of a monitor's HDMI input to those that this driver uses.
    pub(super) fn sink_as_used(&self, sink: Sink, is_frl_switched_on: bool) -> Sink {
        let has_frl = self.fast_hdmi.fact == FastHdmi::FixedRateLink || is_frl_switched_on;
        // No driver sends 16 bits over HDMI.
        let depths = |depths: Depths| match self.deep_color {
            DeepColor::AnyUpToOffered if depths.least_deep().is_some() => {
                depths.with(10).without(16)
            }
            DeepColor::OnlyTen if !sink.rgb_depths.has(10) => Depths::default().with(8),
            _ => depths.without(16),
        };
        Sink {
            frl_gbps: sink.frl_gbps.filter(|_| has_frl).map(|gbps| gbps.min(MAX_FRL_GBPS)),
            rgb_depths: depths(sink.rgb_depths),
            ycbcr420_depths: if self.has_420 {
                depths(sink.ycbcr420_depths)
            } else {
                Depths::default()
            },
            ..sink
        }
    }
}

impl std::fmt::Display for Abilities {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

impl serde::Serialize for Abilities {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id)
    }
}
