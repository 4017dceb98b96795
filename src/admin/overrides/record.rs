//! An override as lines of `key=value`. docs/overrides.md gives the format of the kept ones, which
//! every later release has to read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::admin::kernel::force::Force;
use crate::drm::{ConnectorName, Status, firmware};
use crate::edid::Hex;

const FORMAT: &str = "1";

/// What an administrator asked for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Override {
    pub port: String,
    /// The id of the monitor's own EDID, or `None` if there was none.
    pub monitor: Option<String>,
    /// Whether the connector is forced on, whatever is plugged in.
    pub enable: bool,
    pub edid: Vec<u8>,
}

/// One of this boot, and what it takes to undo it. It is written before the kernel is changed, and
/// deleted only once the connector is seen to be back.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Active {
    pub request: Override,
    pub connector: ConnectorName,
    /// The inode of the connector's folder. It tells a dock's port from a later one of that name.
    pub inode: Option<u64>,
    /// The name by which the kernel loads it, and where that is.
    pub file: String,
    pub folder: String,
    /// The connector's force before and now, where it is known.
    pub former: Option<Force>,
    pub force: Option<Force>,
    /// What the connector showed before any override of ours. Release 0.2.0 did not record it.
    pub original: Option<Shown>,
    /// Whether `drm.edid_firmware` is to name it. It is not while it is being removed.
    pub is_loaded: bool,
    /// Whether the driver reads an EDID only when the dock is plugged in.
    pub reads_at_docking: bool,
    /// Set while the connector is being changed, to whether it was connected before.
    pub changing_from: Option<bool>,
    /// Whether a desktop may still have the modes of another EDID.
    pub needs_replug: bool,
}

/// A connector's status and EDID in sysfs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shown {
    Disconnected,
    NoEdid,
    /// By its SHA-256.
    Edid(String),
}

impl Shown {
    pub fn on(connector: &ConnectorName) -> Self {
        match (connector.read_status(), connector.read_edid()) {
            (Err(_) | Ok(Status::Disconnected), _) => Self::Disconnected,
            (_, Ok(bytes)) if !bytes.is_empty() => {
                Self::Edid(Hex::new(&Sha256::digest(bytes)).to_string())
            }
            _ => Self::NoEdid,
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

    fn get(&self, key: &str) -> Result<&'a str, String> {
        self.0.get(key).copied().ok_or_else(|| format!("it has no line `{key}=`"))
    }
}

impl Override {
    pub fn to_text(&self) -> String {
        let (port, monitor) = (&self.port, self.monitor.as_deref().unwrap_or_default());
        let (enable, edid) = (if self.enable { "yes" } else { "no" }, Hex::new(&self.edid));
        format!("format={FORMAT}\nport={port}\nmonitor={monitor}\nenable={enable}\nedid={edid}\n")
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
        let edid = unhex(fields.get("edid")?).ok_or("`edid` is not hex")?;
        if let Some(why) = firmware::refusal(&edid) {
            return Err(format!("the kernel would refuse its EDID: {why}"));
        }
        let monitor = Some(fields.get("monitor")?).filter(|id| !id.is_empty()).map(str::to_owned);
        Ok(Self { port: fields.get("port")?.to_owned(), monitor, enable, edid })
    }
}

impl Active {
    pub fn path(&self) -> PathBuf {
        Path::new(&self.folder).join(&self.file)
    }

    /// Whether a change was cut off or has failed, unless its program still holds the lock.
    pub fn is_unfinished(&self) -> bool {
        self.changing_from.is_some() || !self.is_loaded
    }

    /// One that could not be taken back is over once its monitor has been plugged in again.
    pub fn is_over(&self) -> bool {
        let is_back = || match Shown::on(&self.connector) {
            now if self.original.as_ref() == Some(&now) => true,
            Shown::Edid(_) => !super::shows(&self.connector, &self.request.edid),
            _ => self.connector.read_status().is_err(),
        };
        !self.is_loaded && self.changing_from.is_none() && is_back()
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
            ("loaded", Some(self.is_loaded.to_string())),
            ("reads_at_docking", Some(self.reads_at_docking.to_string())),
            ("changing_from", self.changing_from.map(|connected| connected.to_string())),
            ("needs_replug", Some(self.needs_replug.to_string())),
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
            is_loaded: fields.flag("loaded").unwrap_or(true),
            reads_at_docking: fields.flag("reads_at_docking").unwrap_or(false),
            changing_from: fields.flag("changing_from"),
            needs_replug: fields.flag("needs_replug").unwrap_or(false),
        })
    }
}

fn unhex(text: &str) -> Option<Vec<u8>> {
    let digits: Option<Vec<u32>> = text.chars().map(|c| c.to_digit(16)).collect();
    let digits = digits.filter(|digits| digits.len() % 2 == 0)?;
    Some(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SONY_TV: &[u8] = include_bytes!("../../../tests/data/sony-tv.bin");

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
            enable: false,
            edid: SONY_TV.into(),
        };
        assert_eq!(
            (Override::parse(&format_1()), wanted.to_text()),
            (Ok(wanted.clone()), format_1())
        );
        let by_hand = format!("# the hall\r\nlater = key\r\n{}", format_1().replace('\n', "\r\n"));
        assert_eq!(Override::parse(&by_hand), Ok(wanted));
    }

    #[test]
    fn a_file_that_is_cut_anywhere_or_is_of_a_later_format_is_refused() {
        let text = format_1();
        assert!((0..text.len() - 1).all(|len| Override::parse(&text[..len]).is_err()));
        assert!(
            Override::parse(&text.replace("format=1", "format=2"))
                .unwrap_err()
                .contains("later release")
        );
    }
}
