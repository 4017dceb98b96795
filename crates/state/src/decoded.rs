//! A decoded EDID that owns its bytes, and its JSON, which `edidctl` prints and the bus returns.

use std::io;

use edidd_codec::edid::{Block, Edid, Error, Part, Warning, WarningKind};
use edidd_codec::monitor::{Category, Monitor};
use serde::Serialize;
use sha2::{Digest, Sha256};

/// An EDID's bytes together with the `Monitor` that was decoded from them. It borrows nothing.
#[derive(Debug)]
pub struct Decoded {
    pub bytes: Vec<u8>,
    pub sha256: String,
    pub monitor: Monitor,
    pub warnings: Vec<Warning>,
    /// Whether it was read from a built-in connector, which changes its name.
    pub builtin: bool,
}

impl Decoded {
    pub fn new(bytes: &[u8], builtin: bool) -> Result<Self, Error> {
        let edid = Edid::parse(bytes)?;
        let mut monitor = Monitor::from(&edid);
        if builtin {
            monitor.display_name = "Built-in display".into();
            monitor.category.get_or_insert(Category::PANEL);
        }
        let (sha256, warnings) = (hex::encode(Sha256::digest(bytes)), edid.warnings().to_vec());
        Ok(Self { bytes: bytes.to_vec(), sha256, monitor, warnings, builtin })
    }

    /// The warning that says that these bytes are from a read that failed.
    pub fn failed_read(&self) -> Option<&Warning> {
        self.warnings.iter().find(|warning| warning.kind() == WarningKind::FailedRead)
    }

    /// The warning that speaks against the text from which these bytes were read.
    pub fn paste_warning(&self) -> Option<&Warning> {
        self.warnings.first().filter(|warning| warning.kind() == WarningKind::DamagedPaste)
    }

    /// Parses the bytes again. That is cheap, so the result is not stored.
    pub fn edid(&self) -> Edid<'_> {
        Edid::parse(&self.bytes).expect("these bytes were parsed before")
    }
}

/// The other fields follow from these two.
impl PartialEq for Decoded {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes && self.builtin == other.builtin
    }
}

/// The keys that every line about an EDID or a connector has.
#[derive(Serialize)]
pub struct Summary<'a> {
    pub source: Option<&'a str>,
    pub label: Option<&'a str>,
    sha256: Option<&'a str>,
    monitor: Option<&'a Monitor>,
    warnings: &'a [Warning],
}

impl<'a> Summary<'a> {
    pub fn new(
        source: Option<&'a str>,
        label: Option<&'a str>,
        decoded: Option<&'a Decoded>,
    ) -> Self {
        Self {
            source,
            label,
            sha256: decoded.map(|decoded| &*decoded.sha256),
            monitor: decoded.map(|decoded| &decoded.monitor),
            warnings: decoded.map_or(&[], |decoded| &decoded.warnings),
        }
    }
}

/// Writes the summary and every block as one JSON object.
pub fn write_full(out: impl io::Write, summary: Summary, decoded: &Decoded) -> io::Result<()> {
    #[derive(Serialize)]
    struct Full<'a> {
        #[serde(flatten)]
        summary: Summary<'a>,
        blocks: &'a [Part<'a, Block<'a>>],
    }
    Ok(serde_json::to_writer(out, &Full { summary, blocks: decoded.edid().blocks() })?)
}
