//! The stored forms of an override, which are lines of `key=value`. Every later release has to read
//! them. `docs/overrides.md` describes the format of the persistent ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use edidd_codec::edid::Hex;
use edidd_codec::monitor::Unit;
use edidd_hardware::drm::{firmware, without_automatic_number};
use edidd_state::{ConnectorName, Force};
use sha2::{Digest, Sha256};

use super::files;
use super::step::Step;
use super::stored::{Stored, Term};
use super::world::Occupant;

const FORMAT: &str = "1";

/// What an administrator asked for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Override {
    pub port: String,
    /// The id of the monitor's own EDID, or `None` if there was none.
    pub monitor: Option<String>,
    /// That monitor. Release 0.4.0 stored only its id.
    pub unit: Option<Unit>,
    /// Whether the override is also for every other monitor.
    pub any_monitor: bool,
    /// Whether the connector is forced on, even while nothing is plugged in.
    pub enable: bool,
    pub edid: Vec<u8>,
}

/// The record of an override in this boot, with everything that is needed to undo it. It is written
/// before the kernel is changed, and deleted only after we have seen the connector return to its
/// original state.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Active {
    pub request: Override,
    pub state: State,
    pub connector: ConnectorName,
    /// The inode of the connector's folder in sysfs. A later connector with the same name has
    /// another inode.
    pub inode: Option<u64>,
    /// The name by which the kernel loads the EDID, and the firmware folder that holds it. The
    /// folder is empty until one has been chosen.
    pub file: String,
    pub folder: String,
    /// The connector's force before the override and now, where it is known.
    pub former: Option<Force>,
    pub force: Option<Force>,
    /// What the connector showed before any override of ours. Release 0.2.0 did not record it.
    pub original: Option<Shown>,
    /// The monitor's own EDID, if there was a monitor. Release 0.3.0 did not record it.
    pub own_edid: Option<Vec<u8>>,
    /// Whether that monitor answered over DDC, so that silence means that it has gone.
    pub answers_ddc: bool,
    /// Whether we have had to lift a force without knowing if there was one.
    pub may_have_lost_force: bool,
    /// This is false in a record of release 0.4.0, which did not store temporary overrides.
    pub is_stored: bool,
}

/// A record stays in `Loading` or `Removing` only if its program was killed, or if a step failed.
/// `was_connected` is from before that change, which may have unplugged the connector in software.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Loading {
        was_connected: bool,
    },
    InForce,
    /// The override is set, but the driver reads an EDID only when the dock is plugged in.
    ReadAtDocking,
    Removing {
        was_connected: bool,
    },
    /// The override is no longer set, but the driver has not gone back to the monitor's own EDID.
    Lingering,
}

impl State {
    pub fn is_changing(self) -> bool {
        matches!(self, Self::Loading { .. } | Self::Removing { .. })
    }

    /// Whether the override is as the administrator asked for it.
    pub fn is_settled(self) -> bool {
        matches!(self, Self::InForce | Self::ReadAtDocking)
    }

    pub fn was_connected(self) -> bool {
        matches!(
            self,
            Self::Loading { was_connected: true } | Self::Removing { was_connected: true }
        )
    }

    /// The state is stored as the three flags that release 0.3.0 wrote.
    fn of(fields: &Fields) -> Self {
        match (fields.flag("loaded").unwrap_or(true), fields.flag("changing_from")) {
            (true, Some(was_connected)) => Self::Loading { was_connected },
            (false, Some(was_connected)) => Self::Removing { was_connected },
            (false, None) => Self::Lingering,
            (true, None) if fields.flag("reads_at_docking") == Some(true) => Self::ReadAtDocking,
            (true, None) => Self::InForce,
        }
    }

    fn is_loaded(self) -> bool {
        !matches!(self, Self::Removing { .. } | Self::Lingering)
    }
}

/// A connector's status and EDID in sysfs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shown {
    Disconnected,
    NoEdid,
    /// This holds the SHA-256 of the bytes, in hex.
    Edid(String),
}

impl Shown {
    pub fn of(is_connected: bool, edid: &[u8]) -> Self {
        match edid {
            _ if !is_connected => Self::Disconnected,
            [] => Self::NoEdid,
            _ => Self::Edid(Hex::new(&Sha256::digest(edid)).to_string()),
        }
    }

    pub fn is_connected(&self) -> bool {
        *self != Self::Disconnected
    }

    fn word(&self) -> &str {
        match self {
            Self::Disconnected => "disconnected",
            Self::NoEdid => "no-edid",
            Self::Edid(sha256) => sha256,
        }
    }

    fn of_word(word: &str) -> Self {
        let named = [Self::Disconnected, Self::NoEdid].into_iter().find(|one| one.word() == word);
        named.unwrap_or_else(|| Self::Edid(word.to_owned()))
    }
}

struct Fields<'a>(BTreeMap<&'a str, &'a str>);

impl<'a> Fields<'a> {
    fn of(text: &'a str) -> Self {
        let pairs =
            text.trim_start_matches('\u{feff}').lines().filter_map(|line| line.split_once('='));
        Self(pairs.map(|(key, value)| (key.trim(), value.trim())).collect())
    }

    fn flag(&self, key: &str) -> Option<bool> {
        self.get(key).ok()?.parse().ok()
    }

    fn bytes(&self, key: &str) -> Option<Vec<u8>> {
        let text = self.get(key).ok()?;
        let mut bytes = vec![0; text.len() / 2];
        hex::decode_to_slice(text, &mut bytes).ok().map(|()| bytes)
    }

    fn get(&self, key: &str) -> Result<&'a str, String> {
        self.0.get(key).copied().ok_or_else(|| format!("it has no line `{key}=`"))
    }
}

impl Override {
    /// Whether it may be loaded on a connector that has this occupant.
    pub fn fits(&self, occupant: &Occupant) -> bool {
        match occupant {
            Occupant::Nobody => self.enable,
            Occupant::NoEdid => self.enable || self.any_monitor || self.monitor.is_none(),
            Occupant::Monitor(own) => {
                let is_described =
                    || Unit::of(&self.edid).zip(own.unit.as_ref()).is_some_and(|(a, b)| a.is(b));
                self.any_monitor
                    || self.is_for(&own.id, own.unit.as_ref())
                    || self.enable && is_described()
            }
        }
    }

    fn is_for(&self, id: &str, unit: Option<&Unit>) -> bool {
        match self.unit.as_ref().zip(unit) {
            Some((own, other)) => own.is(other),
            None => self.monitor.as_deref() == Some(id),
        }
    }

    pub fn is_for_same_monitor_as(&self, other: &Self) -> bool {
        match &other.monitor {
            _ if self.any_monitor || other.any_monitor => self.any_monitor == other.any_monitor,
            Some(id) => self.is_for(id, other.unit.as_ref()),
            None => self.monitor.is_none(),
        }
    }

    /// The monitor that it is for, in words.
    pub fn owner(&self) -> &str {
        match &self.monitor {
            _ if self.any_monitor => "any monitor",
            Some(id) => id,
            None if self.enable => "the empty port",
            None => Occupant::NO_EDID,
        }
    }

    pub fn to_text(&self) -> String {
        self.text_with("")
    }

    /// The EDID comes last, so that a file that is cut short is never valid.
    fn text_with(&self, more: &str) -> String {
        let (port, monitor) = (&self.port, self.monitor.as_deref().unwrap_or_default());
        let unit = self.unit.as_ref().map(|it| format!("monitor_edid={}\n", Hex::new(it.bytes())));
        let (unit, any) =
            (unit.unwrap_or_default(), if self.any_monitor { "any_monitor=yes\n" } else { "" });
        let (enable, edid) = (if self.enable { "yes" } else { "no" }, Hex::new(&self.edid));
        format!(
            "format={FORMAT}\nport={port}\nmonitor={monitor}\n{unit}{any}{more}enable={enable}\nedid={edid}\n"
        )
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let fields = Fields::of(text);
        if fields.get("format")? != FORMAT {
            return Err(format!(
                "its format is not {FORMAT}, so a later release may have written it"
            ));
        }
        let enable = match fields.get("enable")? {
            "yes" => true,
            "no" => false,
            _ => return Err("`enable` is neither yes nor no".into()),
        };
        let edid = fields.get("edid").map(|_| fields.bytes("edid"))?.ok_or("`edid` is not hex")?;
        if let Some(why) = firmware::refusal(&edid) {
            return Err(format!("the kernel would refuse its EDID: {why}"));
        }
        let monitor = Some(fields.get("monitor")?).filter(|id| !id.is_empty()).map(str::to_owned);
        // If someone has changed the id by hand, the id counts.
        let unit = fields.bytes("monitor_edid").and_then(|bytes| Unit::of(&bytes));
        let unit = unit.filter(|unit| Some(unit.id()) == monitor);
        let any_monitor = fields.get("any_monitor") == Ok("yes");
        // Release 0.4.0 kept the automatic number of MediaTek's card in the port.
        Ok(Self {
            port: without_automatic_number(fields.get("port")?),
            monitor,
            unit,
            any_monitor,
            enable,
            edid,
        })
    }
}

impl Stored {
    pub fn to_text(&self) -> String {
        let deadline = match self.term {
            Term::Trial(until_ms) => format!("until_ms={until_ms}\n"),
            Term::Held(holder) => format!("holder={holder}\n"),
            Term::Persistent | Term::Temporary => String::new(),
        };
        self.request.text_with(&format!("order={}\n{deadline}", self.order))
    }

    /// `term` is the one that the file's folder implies.
    pub fn parse(path: &Path, text: &str, term: Term) -> Result<Self, String> {
        let number = |key| Fields::of(text).get(key).ok()?.parse().ok();
        let held = number("holder").map(|id: u64| Term::Held(id as u32));
        let shorter =
            number("until_ms").map(Term::Trial).or(held).filter(|_| term == Term::Temporary);
        let (request, order) = (Override::parse(text)?, number("order").unwrap_or(0));
        Ok(Self { path: path.into(), request, term: shorter.unwrap_or(term), order })
    }
}

impl Active {
    /// The record of a connector that has no override yet.
    pub fn new(
        name: &ConnectorName,
        request: &Override,
        force: Option<Force>,
        shown: Shown,
    ) -> Self {
        Self {
            request: request.clone(),
            state: State::InForce,
            connector: name.clone(),
            inode: None,
            file: String::new(),
            folder: String::new(),
            former: force,
            force,
            original: Some(shown),
            own_edid: None,
            answers_ddc: false,
            may_have_lost_force: false,
            is_stored: true,
        }
    }

    pub fn save(&self) -> Step {
        Step::Write(files::record_path(&self.connector), self.to_text().into_bytes())
    }

    pub fn path(&self) -> PathBuf {
        Path::new(&self.folder).join(&self.file)
    }

    /// Whether `drm.edid_firmware` should name its file.
    pub fn is_listed(&self) -> bool {
        self.state.is_loaded() && !self.folder.is_empty()
    }

    pub fn to_text(&self) -> String {
        let fields = [
            ("connector", Some(self.connector.to_string())),
            ("inode", self.inode.map(|inode| inode.to_string())),
            ("file", Some(self.file.clone())),
            ("folder", Some(self.folder.clone())),
            ("former", self.former.map(|force| force.word().into())),
            ("force", self.force.map(|force| force.word().into())),
            ("original", self.original.as_ref().map(|shown| shown.word().into())),
            ("own_edid", self.own_edid.as_ref().map(|bytes| Hex::new(bytes).to_string())),
            ("answers_ddc", Some(self.answers_ddc.to_string())),
            ("may_have_lost_force", Some(self.may_have_lost_force.to_string())),
            ("stored", Some(self.is_stored.to_string())),
            ("loaded", Some(self.state.is_loaded().to_string())),
            ("reads_at_docking", Some((self.state == State::ReadAtDocking).to_string())),
            (
                "changing_from",
                self.state.is_changing().then(|| self.state.was_connected().to_string()),
            ),
        ];
        let lines =
            fields.into_iter().filter_map(|(key, value)| Some(format!("{key}={}\n", value?)));
        self.request.to_text() + &lines.collect::<String>()
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let fields = Fields::of(text);
        Ok(Self {
            request: Override::parse(text)?,
            connector: ConnectorName::new(fields.get("connector")?.to_owned())
                .ok_or("it names no connector")?,
            file: fields.get("file")?.to_owned(),
            folder: fields.get("folder")?.to_owned(),
            inode: fields.get("inode").ok().and_then(|inode| inode.parse().ok()),
            former: fields.get("former").ok().and_then(Force::of_word),
            force: fields.get("force").ok().and_then(Force::of_word),
            original: fields.get("original").ok().map(Shown::of_word),
            own_edid: fields.bytes("own_edid"),
            answers_ddc: fields.flag("answers_ddc") == Some(true),
            may_have_lost_force: fields.flag("may_have_lost_force") == Some(true),
            is_stored: fields.flag("stored") == Some(true),
            state: State::of(&fields),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SONY_TV: &[u8] = include_bytes!("../../../../tests/data/sony-tv.bin");

    /// As release 0.2.0 wrote it. Never change this.
    fn format_1() -> String {
        let head =
            "format=1\nport=pci-0000:00:02.0/HDMI-A-1\nmonitor=SNY-SONY_TV-2C02\nenable=no\n";
        format!("{head}edid={}\n", Hex::new(SONY_TV))
    }

    #[test]
    fn format_1_opens_whole_and_is_written_the_same() {
        let wanted = Override {
            port: "pci-0000:00:02.0/HDMI-A-1".into(),
            monitor: Some("SNY-SONY_TV-2C02".into()),
            unit: None,
            any_monitor: false,
            enable: false,
            edid: SONY_TV.into(),
        };
        assert_eq!(Override::parse(&format_1()), Ok(wanted.clone()));
        assert_eq!(wanted.to_text(), format_1());
        let by_hand = format!("# the hall\r\nlater = key\r\n{}", format_1().replace('\n', "\r\n"));
        assert_eq!(Override::parse(&by_hand), Ok(wanted));
    }

    /// The lines are those that release 0.3.0 wrote. Never change them.
    #[test]
    fn a_record_of_an_earlier_release_has_the_state_that_its_flags_meant() {
        let head = "connector=card0-HDMI-A-1\ninode=7\nfile=edidd/card0-HDMI-A-1-0123abcd.bin\n\
                    folder=/run/edidd/firmware\nformer=detect\nforce=on\noriginal=disconnected\n";
        for (flags, state) in [
            ("", State::InForce),
            ("loaded=true\nreads_at_docking=false\nneeds_replug=false\n", State::InForce),
            ("loaded=true\nreads_at_docking=true\nneeds_replug=false\n", State::ReadAtDocking),
            ("loaded=true\nchanging_from=true\n", State::Loading { was_connected: true }),
            ("loaded=false\nchanging_from=false\n", State::Removing { was_connected: false }),
            ("loaded=false\nreads_at_docking=true\nneeds_replug=true\n", State::Lingering),
        ] {
            let record = Active::parse(&format!("{}{head}{flags}", format_1())).unwrap();
            assert_eq!(record.state, state);
            assert_eq!((record.former, record.force), (Some(Force::None), Some(Force::On)));
            assert_eq!(record.path(), *"/run/edidd/firmware/edidd/card0-HDMI-A-1-0123abcd.bin");
            assert_eq!(Active::parse(&record.to_text()), Ok(record));
        }
    }

    #[test]
    fn a_file_that_is_cut_anywhere_or_is_of_a_later_format_is_refused() {
        let text = format_1();
        assert!((0..text.len() - 1).all(|len| Override::parse(&text[..len]).is_err()));
        let later = Override::parse(&text.replace("format=1", "format=2"));
        assert!(later.unwrap_err().contains("later release"));
    }
}
