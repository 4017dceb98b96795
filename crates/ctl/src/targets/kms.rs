//! Reads the state of KMS from `/dev/dri`. It lives in `ctl` so that the daemon cannot come to use it.
//!
//! Whoever opens a card that has no master becomes its master, and a desktop that starts at that
//! moment fails. So we give the role up with the very next system call, on the same thread.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;

use drm::Device as _;
use drm::control::{Device as _, Mode, ModeFlags, ResourceHandle, connector, property};
use edidd_codec::edid::timing::ModeName;
use edidd_hardware::drm::sysfs;
use edidd_state::{Connector, ConnectorName, Kms};
use rustix::fs::OFlags;

use crate::output;

/// In `struct hdr_output_metadata`, this byte names the transfer function. 0 stands for SDR.
const EOTF_AT: usize = 4;

/// What was read of some cards, all of which are closed again.
#[derive(Default)]
pub struct Readings {
    connectors: BTreeMap<String, Kms>,
    /// Why a card was not read.
    failures: BTreeMap<String, String>,
}

impl Readings {
    /// Reads the cards of these connectors. If one cannot be opened, says so on standard error.
    pub fn of<'a>(connectors: impl IntoIterator<Item = &'a Connector>) -> Self {
        let cards: BTreeSet<_> = connectors.into_iter().map(|it| it.name().card()).collect();
        let names = edidd_hardware::drm::connectors().unwrap_or_default();
        let (mut readings, mut complaints) = (Self::default(), Vec::new());
        for card in cards {
            let mut own = names.iter().filter(|name| name.card() == card);
            // Opening a card wakes its GPU. And if a card has no enabled connector, a desktop may
            // be just about to open it.
            let failure = match own.find(|name| sysfs::is_enabled(name) == Some(true)) {
                None => Some("none of the card's connectors is enabled".to_owned()),
                Some(name) if sysfs::is_gpu_asleep(name) => Some("the card is suspended".into()),
                Some(_) => readings.read_card(card).err().map(|error| {
                    complaints.push(format!("/dev/dri/{card} ({error})"));
                    error.to_string()
                }),
            };
            readings.failures.extend(failure.map(|why| (card.to_owned(), why)));
        }
        if !complaints.is_empty() {
            output::complain(&format_args!(
                "note: cannot read {}, so the current mode, HDR, VRR and the kernel's refresh rates are not known",
                complaints.join(" or ")
            ));
        }
        readings
    }

    pub fn get(&self, name: &ConnectorName) -> Kms {
        self.connectors.get(name.as_str()).cloned().unwrap_or_default()
    }

    pub fn failure(&self, name: &ConnectorName) -> Option<String> {
        self.failures.get(name.card()).cloned()
    }

    fn read_card(&mut self, name: &str) -> io::Result<()> {
        let mut options = File::options();
        options.read(true).custom_flags((OFlags::NONBLOCK | OFlags::NOCTTY).bits() as i32);
        let card = Card(options.open(format!("/dev/dri/{name}"))?);
        // This fails harmlessly if we were not the master. It matters because a master's query of a
        // connector can cause a probe.
        card.release_master_lock().ok();
        for &handle in card.resource_handles()?.connectors() {
            // A dock's connector can go at any moment.
            let Ok(info) = card.get_connector(handle, false) else { continue };
            let key = format!("{name}-{}-{}", info.interface().as_str(), info.interface_id());
            self.connectors.extend(card.read_connector(&info).ok().map(|kms| (key, kms)));
        }
        Ok(())
    }
}

struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

struct Properties(Vec<(property::Info, property::RawValue)>);

impl Properties {
    fn find(&self, name: &str) -> Option<&(property::Info, property::RawValue)> {
        self.0.iter().find(|(info, _)| info.name().to_bytes() == name.as_bytes())
    }

    fn number(&self, name: &str) -> Option<u64> {
        self.find(name).map(|&(_, value)| value)
    }

    fn word(&self, name: &str) -> Option<String> {
        let (info, value) = self.find(name)?;
        let property::ValueType::Enum(words) = info.value_type() else { return None };
        Some(words.get_value_from_raw_value(*value)?.name().to_string_lossy().into())
    }
}

impl Card {
    fn properties(&self, object: impl ResourceHandle) -> io::Result<Properties> {
        let values = self.get_properties(object)?.into_iter();
        let described = values.map(|(handle, value)| Ok((self.get_property(handle)?, value)));
        described.collect::<io::Result<_>>().map(Properties)
    }

    fn read_connector(&self, info: &connector::Info) -> io::Result<Kms> {
        let own = self.properties(info.handle())?;
        let encoder = info.current_encoder().map(|it| self.get_encoder(it)).transpose()?;
        // A CRTC keeps its mode and its properties while the screen sleeps.
        let is_awake = own.word("DPMS").is_none_or(|state| state == "On");
        let (mode, has_vrr_on) = match encoder.and_then(|it| it.crtc()).filter(|_| is_awake) {
            Some(crtc) => (
                self.get_crtc(crtc)?.mode(),
                self.properties(crtc)?.number("VRR_ENABLED") == Some(1),
            ),
            None => (None, false),
        };
        let vrr_capable = own.number("vrr_capable") == Some(1);
        let hdr_metadata = own.number("HDR_OUTPUT_METADATA");
        let is_hdr = |blob| Some(*self.get_property_blob(blob).ok()?.get(EOTF_AT)? != 0);
        let is_displayport = info.interface() == connector::Interface::DisplayPort;
        let converter = own.word("subconnector").filter(|word| is_displayport && word != "Unknown");
        Ok(Kms {
            modes: Some(info.modes().iter().map(name_of).collect()),
            current_mode: mode.as_ref().map(name_of),
            vrr_capable: Some(vrr_capable),
            vrr_active: Some(vrr_capable && has_vrr_on),
            hdr_capable: Some(hdr_metadata.is_some()),
            hdr_active: hdr_metadata
                .filter(|&it| it != 0 && mode.is_some())
                .map_or(Some(false), is_hdr),
            colorspace: own.word("Colorspace"),
            broadcast_rgb: own.word("Broadcast RGB"),
            converter: converter.map(|word| match word.as_str() {
                "Native" | "DP" => Kms::NO_CONVERTER.into(),
                _ => word,
            }),
        })
    }
}

/// The rate is worked out as in `drm_mode_vrefresh`, but it is not rounded to a whole number.
fn name_of(mode: &Mode) -> ModeName {
    let interlaced = mode.flags().contains(ModeFlags::INTERLACE);
    let fields = if interlaced { 2.0 } else { 1.0 };
    let scans = if mode.flags().contains(ModeFlags::DBLSCAN) { 2.0 } else { 1.0 };
    let lines = f64::from(mode.vsync().2) * scans * f64::from(mode.vscan().max(1)) / fields;
    let refresh_hz = f64::from(mode.clock()) * 1000.0 / (f64::from(mode.hsync().2) * lines);
    let (width, height) = mode.size();
    let refresh_hz = Some(refresh_hz).filter(|hz| hz.is_finite());
    ModeName { width: width.into(), height: height.into(), interlaced, refresh_hz }
}
