//! What to do about a finding, as data, and the command that does it.

use std::fmt;

use crate::edit::Change;
use crate::model::ConnectorName;
use crate::text::quoted;

#[derive(Debug, Clone, PartialEq)]
pub enum Fix {
    /// A connector gets the change as an override, and a file as a copy.
    Edit(Target, Edit),
    /// Loads a repaired copy of the monitor's own bytes in place of the kernel's.
    LoadFromDdc(ConnectorName),
    /// Does the same for a monitor that the driver refuses, and forces its port on.
    RepairAndEnable(ConnectorName),
    MakeEdid(ConnectorName),
    LiftForce(ConnectorName),
    /// With no connector, these two are for the whole machine.
    Probe(Option<ConnectorName>),
    AskAsRoot(Option<ConnectorName>),
    ReadOverDdc(ConnectorName),
    SaveFromDdc(ConnectorName),
    CompareWithOverride(ConnectorName),
    ListModes(Target),
    ShowBytes(Target),
    StartDaemon,
    LoadI2cModule,
    ReadKernelLog,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    Connector(ConnectorName),
    /// The number picks one EDID of a file that holds several.
    File(String, Option<usize>),
}

/// A change that the editor can make. The texts are values of its flags.
#[derive(Debug, Clone, PartialEq)]
pub enum Edit {
    Repair,
    AddHdmi,
    AddHdr,
    AddMode(String),
    PreferMode(String),
    MaxTmds(u32),
    Serial(String),
    Set(String),
    VrrRange([u32; 2]),
}

impl Edit {
    /// Returns `None` if the editor would refuse the value.
    pub(super) fn changes(&self) -> Option<Vec<Change>> {
        Some(vec![match self {
            Self::Repair => return Some(Vec::new()),
            Self::AddHdmi => Change::AddHdmi,
            Self::AddHdr => Change::AddHdr,
            Self::AddMode(mode) => Change::AddMode(mode.parse().ok()?),
            Self::PreferMode(mode) => Change::PreferMode(mode.parse().ok()?),
            Self::MaxTmds(mhz) => Change::MaxTmds(*mhz),
            Self::Serial(serial) => Change::Serial(serial.clone()),
            Self::Set(setting) => Change::Set(setting.parse().ok()?),
            Self::VrrRange(range_hz) => Change::VrrRange(*range_hz),
        }])
    }

    fn flags(&self) -> String {
        match self {
            Self::Repair => "--repair".into(),
            Self::AddHdmi => "--add-hdmi".into(),
            Self::AddHdr => "--add-hdr".into(),
            Self::AddMode(mode) => format!("--add-mode {mode}"),
            Self::PreferMode(mode) => format!("--prefer-mode {mode}"),
            Self::MaxTmds(mhz) => format!("--max-tmds {mhz}"),
            Self::Serial(serial) => format!("--serial {serial}"),
            Self::Set(setting) => format!("--set {setting}"),
            Self::VrrRange([min, max]) => format!("--vrr-range {min}-{max}"),
        }
    }
}

/// This is the target as a command's argument.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Connector(name) => name.fmt(f),
            Self::File(path, None) => f.write_str(&quoted(path)),
            Self::File(path, Some(number)) => write!(f, "{} --pick {number}", quoted(path)),
        }
    }
}

impl Fix {
    /// `new_file` turns a stem such as `fixed` into the name of a file that is not there yet.
    pub fn command(&self, mut new_file: impl FnMut(&str) -> String) -> String {
        let on = |name: &Option<ConnectorName>| {
            name.iter().map(|name| format!(" {name}")).collect::<String>()
        };
        match self {
            Self::Edit(Target::Connector(name), edit) => apply(name, &edit.flags()),
            Self::Edit(file, Edit::Repair) => {
                format!("edidctl edit {file} -o {}", new_file("fixed"))
            }
            Self::Edit(file, edit) => {
                format!("edidctl edit {file} -o {} {}", new_file("fixed"), edit.flags())
            }
            Self::LoadFromDdc(name) => {
                let file = new_file("monitor");
                format!(
                    "sudo edidctl dump --i2c {name} -o {file} && {}",
                    apply(name, &format!("{file} --repair"))
                )
            }
            Self::RepairAndEnable(name) => {
                format!("sudo edidctl override apply {name} --repair --enable --persist")
            }
            Self::MakeEdid(name) => {
                let (file, is_hdmi) = (new_file("monitor"), name.kind().starts_with("HDMI"));
                let input = if is_hdmi { " --input hdmi" } else { "" };
                format!(
                    "edidctl new -o {file} --mode 1920x1080@60{input} && {}",
                    apply(name, &file)
                )
            }
            Self::LiftForce(name) => format!("echo detect | sudo tee /sys/class/drm/{name}/status"),
            Self::Probe(name) => format!("sudo edidctl probe{}", on(name)),
            Self::AskAsRoot(name) => format!("sudo edidctl doctor{}", on(name)),
            Self::ReadOverDdc(name) => format!("sudo edidctl dump --i2c {name}"),
            Self::SaveFromDdc(name) => {
                format!("sudo edidctl dump --i2c {name} -o {}", new_file("monitor"))
            }
            Self::CompareWithOverride(name) => format!("sudo edidctl diff {name}"),
            Self::ListModes(target) => format!("edidctl modes {target}"),
            Self::ShowBytes(target) => format!("edidctl decode --bytes {target}"),
            Self::StartDaemon => "sudo systemctl start edidd".into(),
            Self::LoadI2cModule => "sudo modprobe i2c-dev".into(),
            Self::ReadKernelLog => "sudo dmesg | grep -i drm".into(),
        }
    }
}

/// Most drivers read a built-in panel only as they load, so its override has to be there at boot.
fn apply(name: &ConnectorName, arguments: &str) -> String {
    let lasting = if name.is_builtin() { "--at-boot" } else { "--persist" };
    format!("sudo edidctl override apply {name} {arguments} {lasting}")
}
