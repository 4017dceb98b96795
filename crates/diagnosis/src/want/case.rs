//! An EDID, together with everything that we know about the driver and the connection that will use
//! it. What takes long to work out is kept, so that judging every mode takes linear time.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap, HashSet};

use edidd_codec::drivers::{Abilities, Limit, Link, Offered, Route, Sender, kernel};
use edidd_codec::edid::timing::{ListedTiming, ModeName, Timing, Ycbcr420};
use edidd_codec::edid::{Block, Edid};
use edidd_codec::monitor::{Category, Monitor};
use edidd_state::{Force, Kms};

use super::verdict::Verdict;
use crate::listed::{KernelList, whole_rates};
use crate::{Basis, ConnectorFacts, MachineFacts, Subject};

type BySize<T> = HashMap<(u32, u32, bool), T>;

pub struct Case<'a> {
    pub subject: &'a Subject<'a>,
    pub machine: &'a MachineFacts,
    pub port: Option<&'a ConnectorFacts>,
    pub edid: &'a Edid<'a>,
    pub monitor: &'a Monitor,
    pub sender: Sender,
    /// These two are `None` for an edited copy, which the kernel has not seen.
    pub list: Option<KernelList>,
    pub kms: Option<&'a Kms>,
    pub(super) kept: Kept,
}

#[derive(Default)]
pub(super) struct Kept {
    offered: OnceCell<BySize<Vec<Offered>>>,
    listed: OnceCell<BySize<Vec<ListedTiming>>>,
    inferred: OnceCell<Vec<Timing>>,
    /// The lowest clock at which each whole rate fits the input in full colour.
    clocks: RefCell<BySize<BTreeMap<u32, u32>>>,
    made: RefCell<BySize<(usize, usize)>>,
    pub fastest_listed_khz: OnceCell<Option<u32>>,
    pub takes_420: OnceCell<bool>,
    pub hdr: OnceCell<Verdict>,
    pub vrr: OnceCell<(Verdict, Option<[u32; 2]>)>,
}

fn by_size<T>(all: impl Iterator<Item = T>, timing: impl Fn(&T) -> Timing) -> BySize<Vec<T>> {
    let mut groups = BySize::<Vec<T>>::new();
    all.for_each(|it| groups.entry(timing(&it).name().size()).or_default().push(it));
    groups
}

impl<'a> Case<'a> {
    pub fn new(subject: &'a Subject, edid: &'a Edid<'a>) -> Self {
        let (port, machine, monitor) =
            (subject.port, &subject.report.machine, &subject.decoded.monitor);
        let switch = subject.destination.driver.and_then(|driver| driver.frl_switch.as_ref());
        let is_frl_on = switch.is_some_and(|switch| {
            machine.amdgpu_dcfeaturemask.is_some_and(|mask| mask & switch.bit != 0)
                && machine.has_kernel(switch.since) != Some(false)
        });
        let sender = Sender::new(edid, subject.destination, monitor.max_bits_per_color, is_frl_on);
        let seen = port.filter(|_| !subject.is_copy);
        // After a plug that nothing has probed, the properties still describe the last monitor.
        let is_current = |port: &&ConnectorFacts| port.sysfs_edid.starts_with(&edid.bytes()[..126]);
        let (list, kms) =
            (seen.and_then(KernelList::of), seen.filter(is_current).map(|it| &it.kms));
        Self { subject, machine, port, edid, monitor, sender, list, kms, kept: Kept::default() }
    }

    /// The distinct modes of this size that the kernel makes from the EDID's lists.
    pub fn of_size(&self, size: ModeName) -> &[Offered] {
        let groups = self.kept.offered.get_or_init(|| {
            let mut seen = HashSet::new();
            let modes = self.sender.offer.modes.iter().filter(|it| seen.insert(it.timing));
            by_size(modes.copied(), |it| it.timing)
        });
        groups.get(&size.size()).map_or(&[], Vec::as_slice)
    }

    /// The timings of this size in the EDID, whether or not the kernel reads them.
    pub fn listed_of_size(&self, size: ModeName) -> &[ListedTiming] {
        let groups = self
            .kept
            .listed
            .get_or_init(|| by_size(self.edid.timings().into_iter(), |it| it.timing));
        groups.get(&size.size()).map_or(&[], Vec::as_slice)
    }

    pub fn inferred(&self) -> &[Timing] {
        self.kept.inferred.get_or_init(|| kernel::inferred(self.edid))
    }

    /// How many distinct timings of this size the kernel makes before a driver drops any, and how
    /// many whole rates those have.
    pub fn made_of_size(&self, size: ModeName) -> (usize, usize) {
        *self.kept.made.borrow_mut().entry(size.size()).or_insert_with(|| {
            let has_cta = self.edid.blocks().iter().any(|it| matches!(it.content, Block::Cta(_)));
            let inferred = self.inferred().iter().filter(|it| it.name().size() == size.size());
            let own = self.of_size(size).iter().map(|it| &it.timing).chain(inferred);
            let twins = own.clone().filter(|_| has_cta).filter_map(kernel::twin_of);
            let made: HashSet<_> = own.copied().chain(twins).collect();
            (made.len(), whole_rates(made.iter()).len())
        })
    }

    /// How many whole rates this timing's size has at its clock or a lower one, with its own.
    pub fn rates_up_to(&self, timing: &Timing) -> usize {
        let (mut clocks, rate) =
            (self.kept.clocks.borrow_mut(), |it: &Timing| it.refresh_hz().round() as u32);
        let least = clocks.entry(timing.name().size()).or_insert_with(|| {
            let fits = |it: &&Offered| {
                it.ycbcr420 != Ycbcr420::Only && self.sender.offer.encoding(it, 8).is_some()
            };
            let mut timings =
                Vec::from_iter(self.of_size(timing.name()).iter().filter(fits).map(|it| it.timing));
            timings.sort_by_key(|it| std::cmp::Reverse(it.pixel_clock_khz));
            timings.iter().map(|it| (rate(it), it.pixel_clock_khz)).collect()
        });
        1 + least
            .iter()
            .filter(|&(&hz, &khz)| khz <= timing.pixel_clock_khz && hz != rate(timing))
            .count()
    }

    /// The basis of a "yes" that the kernel has not confirmed.
    pub fn unconfirmed(&self) -> Basis {
        if self.port.is_some() || self.sender.driver.is_some() {
            Basis::DriverTable
        } else {
            Basis::Edid
        }
    }

    pub fn driver(&self) -> Option<&'static Abilities> {
        self.sender.driver
    }

    /// The kernel knows for certain whether there is a converter. Without its answer, we infer that
    /// from the EDID.
    pub fn route(&self) -> Option<Route> {
        let is_on_dock = self.port.is_some_and(|port| port.is_on_dock);
        let route = Route::to(self.edid, self.sender.link?, is_on_dock);
        let has_converter =
            self.port.and_then(|it| it.kms.has_converter()).unwrap_or(route.has_converter);
        Some(Route { has_converter: has_converter && !self.subject.is_builtin(), ..route })
    }

    /// What the driver cannot do with a mode, or with HDR, if the port is forced on and so may be empty.
    pub fn forced_limit(&self, timing: Option<&Timing>) -> Option<(Limit, String)> {
        let is_forced = matches!(self.port?.force, Some(Force::On | Force::OnDigital));
        let (limit, way_out) =
            self.driver()?.forced_limit(self.sender.link?, timing).filter(|_| is_forced)?;
        Some((limit, format!("No change to the EDID can lift this limit, so {way_out}.")))
    }

    /// Chooses the advice that fits the display. A TV, a projector or a receiver has only HDMI.
    pub fn by_inputs<T>(&self, with_displayport: T, only_hdmi: T) -> T {
        let has_only_hdmi = [Category::TV, Category::PROJECTOR, Category::RECEIVER].map(Some);
        let is_hdmi = Link::of(self.edid) != Some(Link::DisplayPort);
        if is_hdmi && has_only_hdmi.contains(&self.monitor.category) {
            only_hdmi
        } else {
            with_displayport
        }
    }

    /// The advice for something that this input does not offer.
    pub fn look_elsewhere(&self) -> &'static str {
        match self.subject.is_builtin() {
            true => "A built-in panel offers only what its maker gave it. Some laptops offer more after a \
                     change of the graphics mode in their firmware.",
            false => self.by_inputs(
                "A monitor often offers more on another input, or after a setting in its \
                 menu, such as \"enhanced\" HDMI, DisplayPort 1.4 or an overclock. A switch \
                 or a receiver in between may also remove modes and features.",
                "Such a display often offers more on another of its HDMI inputs, or after a setting \
                 in its menu, such as \"enhanced\" HDMI or a game mode. A switch or a receiver in \
                 between may also remove modes and features.",
            ),
        }
    }
}
