//! The modes that the kernel lists for a connector. KMS gives their rates, and sysfs only their sizes.

use std::collections::BTreeSet;

use edidd_codec::drivers::{Offered, kernel};
use edidd_codec::edid::timing::{ModeName, Timing};
use edidd_state::{EdidSource, Status};

use super::{Case, ConnectorFacts, Remark};

/// Sysfs cuts its list at a page.
const FULL_PAGE: usize = 4080;
/// Rates this close count as one, as 59.94 and 60 Hz do.
pub const SAME_RATE_HZ: f64 = 0.5;

pub struct KernelList {
    modes: Vec<ModeName>,
    pub has_rates: bool,
}

pub enum Listing {
    Listed,
    /// The kernel has dropped the mode. The remark gives the evidence, if that is not obvious.
    Dropped(Option<Remark>),
    /// We cannot tell without the refresh rates, which sysfs does not give.
    Unknown,
}

impl KernelList {
    /// The list is from the last probe, which saw this connector's EDID only if sysfs has it.
    pub fn of(ConnectorFacts { connector, kms, sysfs_modes, .. }: &ConnectorFacts) -> Option<Self> {
        let list = match &kms.modes {
            Some(modes) => Self::new(modes.clone()),
            None => Self::of_sysfs(sysfs_modes.as_ref()?)?,
        };
        let is_current = connector.source != EdidSource::I2c || list.modes.is_empty();
        (connector.status == Status::Connected && is_current).then_some(list)
    }

    pub fn of_sysfs(lines: &str) -> Option<Self> {
        (lines.len() < FULL_PAGE).then(|| Self::new(lines.lines().filter_map(parse_line).collect()))
    }

    fn new(modes: Vec<ModeName>) -> Self {
        Self { has_rates: modes.iter().all(|mode| mode.refresh_hz.is_some()), modes }
    }

    pub fn modes(&self) -> &[ModeName] {
        &self.modes
    }

    /// The listed mode whose rate is nearest. If no rate is wanted, that is the fastest.
    pub fn find(&self, wanted: ModeName) -> Option<ModeName> {
        let distance = |mode: &ModeName| match (wanted.refresh_hz, mode.refresh_hz) {
            (Some(wanted), Some(own)) => (own - wanted).abs(),
            (Some(_), None) => f64::INFINITY,
            (None, own) => -own.unwrap_or(0.0),
        };
        let same_size = self.modes.iter().copied().filter(|mode| mode.size() == wanted.size());
        let near = same_size.filter(|mode| distance(mode) <= SAME_RATE_HZ);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// How many modes of this timing's size it has.
    pub fn count(&self, timing: &Timing) -> usize {
        let mut sizes: Vec<_> = kernel::names_of(timing).into_iter().map(ModeName::size).collect();
        // In sysfs, a standard timing of this size keeps the name that CVT's rounding gave it.
        sizes.extend(
            (!self.has_rates && sizes[0] == (1366, 768, false)).then_some((1360, 768, false)),
        );
        self.modes.iter().filter(|mode| sizes.contains(&mode.size())).count()
    }

    pub fn listing(&self, case: &Case, mode: &Offered) -> Listing {
        let (timing, count) = (&mode.timing, self.count(&mode.timing));
        if self.has_rates || count == 0 {
            let is_listed = kernel::names_of(timing).into_iter().any(|it| self.find(it).is_some());
            return if is_listed { Listing::Listed } else { Listing::Dropped(None) };
        }
        // A driver drops the fastest modes first. So if sysfs has fewer lines for this size than
        // the EDID has rates up to this one, then this rate has been dropped.
        let rates = case.rates_up_to(timing);
        let (made, made_rates) = case.made_of_size(timing.name());
        if count >= made || made_rates == 1 {
            Listing::Listed
        } else if count < rates {
            Listing::Dropped(Some(Remark::FewRates { listed_rates: count, rates }))
        } else {
            Listing::Unknown
        }
    }
}

pub fn whole_rates<'a>(timings: impl Iterator<Item = &'a Timing>) -> BTreeSet<u32> {
    timings.map(|timing| timing.refresh_hz().round() as u32).collect()
}

/// A line is `1920x1080` or `1920x1080i`. Rockchip's kernels add the rate, as in `1920x1080p60`.
fn parse_line(line: &str) -> Option<ModeName> {
    let (width, rest) = line.trim().split_once('x')?;
    let (height, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let refresh_hz =
        rest.strip_prefix(['p', 'i']).and_then(|rate| rate.parse::<u16>().ok()).map(f64::from);
    let interlaced = rest.starts_with('i');
    Some(ModeName {
        width: width.parse().ok()?,
        height: height.parse().ok()?,
        interlaced,
        refresh_hz,
    })
}
