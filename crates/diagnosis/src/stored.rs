//! The stored form of a report, which is JSON Lines in format 1. Every later release has to read it,
//! so keys may be added but never renamed. `docs/doctor.md` lists them.

use std::io::{self, Write};
use std::sync::Arc;

use edidd_state::decoded::Decoded;
use edidd_state::{
    Connector, ConnectorInfo, ConnectorName, DdcError, Disconnects, EdidSource, Force, Kms,
    Relations, Status, relate,
};
use serde::{Deserialize, Serialize};

use super::stand_in::StandIns;
use super::{ConnectorFacts, MachineFacts, Report};

const FORMAT: u64 = 1;
const MAX_LINE_LEN: usize = 1 << 20;
const MAX_CONNECTORS: usize = 256;
const MAX_MODES: usize = 4096;
const MAX_NAME_LEN: usize = 64;

/// A line with no `kind` is a connector's.
#[derive(Serialize, Deserialize)]
struct Line<T> {
    format: u64,
    kind: Option<String>,
    #[serde(flatten)]
    rest: T,
}

#[derive(Serialize)]
struct MachineLine<'a> {
    edidctl: &'a str,
    serials_kept: bool,
    #[serde(flatten)]
    machine: &'a MachineFacts,
}

/// A key that is missing or null means "not known". The EDIDs are in hex.
#[derive(Serialize, Deserialize)]
struct PortLine {
    connector: String,
    card: Option<String>,
    driver: Option<String>,
    compatible: Option<String>,
    port: Option<String>,
    mst: Option<bool>,
    mst_root: Option<bool>,
    lit: Option<bool>,
    status: Option<String>,
    force: Option<String>,
    error: Option<String>,
    edid: Option<String>,
    edid_source: Option<String>,
    /// This is left out where sysfs has the same bytes as `edid`.
    sysfs_edid: Option<String>,
    sysfs_modes: Option<String>,
    #[serde(flatten)]
    kms: Kms,
    no_kms: Option<String>,
    i2c_bus: Option<String>,
    ddc_edid: Option<String>,
    ddc_error: Option<String>,
    overridden: Option<bool>,
    override_in_force: Option<bool>,
    /// An empty text stands for an empty port.
    override_for: Option<String>,
    disconnects: Option<u32>,
    disconnect_times_us: Option<Vec<u64>>,
}

impl Report {
    pub const MAX_LEN: usize = 16 << 20;

    pub fn check_len(len: usize) -> Result<(), &'static str> {
        (len <= Self::MAX_LEN)
            .then_some(())
            .ok_or("this is too large for a report: the limit is 16 MiB")
    }

    pub fn write(&self, out: &mut impl Write, keep_serials: bool) -> io::Result<()> {
        let mut stand_ins = StandIns::default();
        let mut encode = |bytes: &[u8]| {
            hex::encode(if keep_serials { bytes.to_vec() } else { stand_ins.edid(bytes) })
        };
        let lines: Vec<_> = self.ports.iter().map(|port| PortLine::of(port, &mut encode)).collect();
        let (edidctl, machine) = (env!("CARGO_PKG_VERSION"), &self.machine);
        write_line(out, "machine", MachineLine { edidctl, serials_kept: keep_serials, machine })?;
        for mut line in lines {
            if let Some(id) =
                line.override_for.as_mut().filter(|id| !keep_serials && !id.is_empty())
            {
                *id = stand_ins.id(id);
            }
            write_line(out, "connector", line)?;
        }
        Ok(())
    }

    /// Unknown keys and lines of unknown kinds are ignored.
    pub fn parse(text: &str) -> Result<Self, String> {
        Self::check_len(text.len())?;
        let (mut report, mut has_machine) = (Self::default(), false);
        // A report that is copied from a bug tracker often has Markdown's fences around it.
        let has_data = |line: &str| !line.trim().is_empty() && !line.starts_with("```");
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| has_data(line)) {
            report
                .add_line(line, &mut has_machine)
                .map_err(|why| format!("line {number} of the report {why}"))?;
        }
        if report.ports.is_empty() && !has_machine {
            return Err("this report is empty (`edidctl report` makes one)".into());
        }
        report.ports.sort_by(|a, b| {
            a.connector.name().natural_key().cmp(&b.connector.name().natural_key())
        });
        let mut state = report.state();
        relate(&mut state);
        for ConnectorFacts { connector, .. } in &mut report.ports {
            connector.relations = state[connector.name()].relations.clone();
        }
        Ok(report)
    }

    fn add_line(&mut self, text: &str, has_machine: &mut bool) -> Result<(), String> {
        #[derive(Deserialize)]
        struct Nothing {}
        if text.len() > MAX_LINE_LEN {
            return Err("is too long: the limit is 1 MiB".into());
        }
        let Line { format, kind, rest: Nothing {} } = from_json(text)?;
        match kind.as_deref() {
            _ if format != FORMAT => {
                Err(format!("has format {format}, and this release reads only format {FORMAT}"))?
            }
            Some("machine") if std::mem::replace(has_machine, true) => {
                Err("describes a second machine")?
            }
            Some("machine") => self.machine = from_json(text)?,
            None | Some("connector") => {
                let port = from_json::<PortLine>(text)?.into_port()?;
                let name = port.connector.name();
                if self.ports.iter().any(|other| other.connector.name() == name) {
                    return Err(format!("describes {name} a second time"));
                } else if self.ports.len() == MAX_CONNECTORS {
                    return Err(format!("exceeds the limit of {MAX_CONNECTORS} connectors"));
                }
                self.ports.push(port);
            }
            Some(_) => {}
        }
        Ok(())
    }
}

fn write_line(out: &mut impl Write, kind: &str, rest: impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, &Line { format: FORMAT, kind: Some(kind.into()), rest })?;
    writeln!(out)
}

fn from_json<'a, T: Deserialize<'a>>(line: &'a str) -> Result<T, String> {
    serde_json::from_str(line).map_err(|error| match error.classify() {
        serde_json::error::Category::Eof => "is cut off".into(),
        serde_json::error::Category::Syntax => {
            format!("is not JSON, from column {} on", error.column())
        }
        _ => {
            // serde's message can quote a whole value, and it ends with a position that is relative
            // to this line, so it is trimmed.
            let why = error.to_string();
            let why = why.split(" at line ").next().unwrap_or_default();
            format!("is damaged: {}", why.chars().take(200).collect::<String>())
        }
    })
}

impl PortLine {
    fn of(port: &ConnectorFacts, encode: &mut impl FnMut(&[u8]) -> String) -> Self {
        let ConnectorFacts { connector, sysfs_edid, .. } = port;
        let (name, info) = (connector.name(), &connector.info);
        let edid = connector.decoded.as_ref().map(|decoded| decoded.bytes.as_slice());
        let ddc_error = port.ddc.as_ref().and_then(|it| it.as_ref().err()).map(DdcError::to_word);
        Self {
            connector: name.short().into(),
            card: Some(name.card().into()),
            driver: Some(info.driver.clone()),
            compatible: port.compatible.clone(),
            port: Some(info.port.clone()),
            mst: Some(port.is_on_dock),
            mst_root: Some(port.is_dock_root),
            lit: port.is_lit,
            status: Some(connector.status.as_str().into()),
            force: port.force.map(|force| force.word().into()),
            error: Some(connector.error.clone()),
            edid: edid.map(&mut *encode),
            edid_source: Some(connector.source.as_str().into()),
            sysfs_edid: (sysfs_edid != edid.unwrap_or_default()).then(|| encode(sysfs_edid)),
            sysfs_modes: port.sysfs_modes.clone(),
            kms: port.kms.clone(),
            no_kms: port.no_kms.clone(),
            i2c_bus: Some(connector.i2c_bus.clone()),
            ddc_edid: port.ddc.as_ref().and_then(|result| result.as_deref().ok()).map(encode),
            ddc_error: ddc_error.map(String::from),
            overridden: Some(connector.overridden),
            override_in_force: Some(port.is_overridden),
            override_for: port.override_is_for.clone().map(Option::unwrap_or_default),
            disconnects: Some(connector.disconnects.count),
            disconnect_times_us: Some(connector.disconnects.times_us.clone()),
        }
    }

    /// The name ends up in commands that people paste, so it may hold nothing that a shell acts on.
    fn name(&self) -> Result<ConnectorName, String> {
        let is_full = self.card.is_none() && ConnectorName::new(self.connector.clone()).is_some();
        let card = self.card.as_deref().unwrap_or("card0");
        let name =
            if is_full { self.connector.clone() } else { format!("{card}-{}", self.connector) };
        let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let name =
            ConnectorName::new(name).filter(|it| is_plain && it.as_str().len() <= MAX_NAME_LEN);
        name.ok_or("does not name a connector such as HDMI-A-1 on a card such as card0".into())
    }

    fn into_port(self) -> Result<ConnectorFacts, String> {
        let name = self.name()?;
        let bytes = |key: &str, text: &Option<String>| {
            let decoded = text.as_ref().map(hex::decode).transpose();
            decoded.map_err(|error| format!("has no valid hex in `{key}`: {error}"))
        };
        let edid = bytes("edid", &self.edid)?.filter(|edid| !edid.is_empty());
        let decoded = edid.as_ref().map(|edid| Decoded::new(edid, name.is_builtin())).transpose();
        let decoded = decoded.map_err(|error| format!("has a bad `edid`: {error}"))?.map(Arc::new);
        let modes = self.kms.modes.as_ref().map(Vec::len);
        if modes > Some(MAX_MODES) {
            return Err(format!("exceeds the limit of {MAX_MODES} modes"));
        }
        let usual =
            if decoded.is_some() || modes > Some(0) { Status::Connected } else { Status::Unknown };
        let status = self.status.as_deref().map_or(usual, Status::parse);
        let source = match decoded {
            Some(_) => self.edid_source.as_deref().map_or(EdidSource::Sysfs, EdidSource::parse),
            None => EdidSource::None,
        };
        let (i2c_bus, overridden) =
            (self.i2c_bus.unwrap_or_default(), self.overridden == Some(true));
        let ddc_error = self.ddc_error.map(|word| DdcError::of_word(&word, i2c_bus.clone()));
        let info = ConnectorInfo {
            name,
            driver: self.driver.unwrap_or_default(),
            port: self.port.unwrap_or_default(),
        };
        let lacks_edid =
            decoded.is_none() && status == Status::Connected && !info.quirks().may_lack_edid;
        let error = self.error.or(lacks_edid.then(|| "the report has no EDID for it".into()));
        let disconnects = Disconnects {
            count: self.disconnects.unwrap_or(0),
            times_us: self.disconnect_times_us.unwrap_or_default(),
        };
        Ok(ConnectorFacts {
            is_on_dock: self.mst == Some(true),
            is_dock_root: self.mst_root == Some(true),
            is_lit: self.lit,
            compatible: self.compatible,
            force: self.force.as_deref().and_then(Force::of_word),
            is_overridden: self.override_in_force.unwrap_or(overridden),
            override_is_for: self.override_for.map(|id| Some(id).filter(|id| !id.is_empty())),
            sysfs_edid: bytes("sysfs_edid", &self.sysfs_edid)?.or(edid).unwrap_or_default(),
            sysfs_modes: self.sysfs_modes,
            kms: self.kms,
            no_kms: self.no_kms,
            ddc: bytes("ddc_edid", &self.ddc_edid)?.map(Ok).or(ddc_error.map(Err)),
            connector: Connector {
                info: Arc::new(info),
                connector_id: 0,
                status,
                source,
                i2c_bus,
                error: error.unwrap_or_default(),
                overridden,
                disconnects,
                decoded,
                relations: Relations::default(),
                sysfs_modes: None,
            },
        })
    }
}
