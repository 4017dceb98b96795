//! What to do about a finding, as data, and the command that does it.

use std::fmt;
use std::mem::discriminant;
use std::sync::Arc;

use edidd_codec::edit::{self, Change};
use edidd_state::ConnectorName;
use edidd_state::text::{path_argument, quoted};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Fix {
    /// Applies these edits, as an override for a connector, or as an edited copy for a file.
    Edit(Target, Vec<Edit>),
    /// Loads a repaired copy of the monitor's own bytes in place of the kernel's.
    LoadFromDdc(ConnectorName),
    /// Does the same for a monitor that the driver refuses, and forces its port on.
    RepairAndEnable(ConnectorName),
    MakeEdid(ConnectorName),
    LiftForce(ConnectorName),
    /// With no connector, these two are for the whole machine.
    Probe(Option<ConnectorName>),
    AskAsRoot(Option<ConnectorName>),
    SaveFromDdc(ConnectorName),
    CompareWithOverride(ConnectorName),
    /// Runs `doctor --want` to ask why this mode is missing.
    Explain(Target, String),
    ListModes(Target),
    ShowBytes(Target),
    StartDaemon,
    LoadI2cModule,
    ReadKernelLog,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Connector(ConnectorName),
    /// The number picks one EDID of a file that holds several.
    File(String, Option<usize>),
}

/// The override that fixes a finding.
#[derive(Debug, serde::Serialize)]
pub struct Repair {
    #[serde(serialize_with = "hex::serialize")]
    pub edid: Vec<u8>,
    changes: Vec<String>,
    needs_reboot: bool,
    /// Whether the connector must also be forced on.
    enable: bool,
}

impl Repair {
    pub(super) fn new(edid: Vec<u8>, changes: Vec<String>, needs_reboot: bool) -> Self {
        Self { edid, changes, needs_reboot, enable: false }
    }

    /// A repaired copy of the bytes that a monitor gave over DDC.
    pub(super) fn of_own(own: &[u8], name: &ConnectorName, enable: bool) -> Option<Arc<Self>> {
        let edited = edit::try_for(own, &[], Default::default()).ok()?;
        Some(Self { enable, ..Self::new(edited.bytes, edited.done, name.is_builtin()) }.into())
    }
}

/// A change that the editor can make. The texts are values of its flags. The variants are in the
/// order in which the command line makes its changes.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edit {
    Repair,
    No3d,
    RemoveBlock(&'static str),
    AddHdmi,
    AddMode(String),
    PreferMode(String),
    Serial(String),
    MaxTmds(u32),
    VrrRange([u32; 2]),
    AddHdr,
    Set(String),
}

impl Edit {
    /// Returns `None` for a repair, which every edit includes, and for a value that is not valid.
    pub(super) fn change(&self) -> Option<Change> {
        Some(match self {
            Self::Repair => return None,
            Self::No3d => Change::No3d,
            Self::RemoveBlock(kind) => Change::RemoveBlock((*kind).into()),
            Self::AddHdmi => Change::AddHdmi,
            Self::AddHdr => Change::AddHdr,
            Self::AddMode(mode) => Change::AddMode(mode.parse().ok()?),
            Self::PreferMode(mode) => Change::PreferMode(mode.parse().ok()?),
            Self::MaxTmds(mhz) => Change::MaxTmds(*mhz),
            Self::Serial(serial) => Change::Serial(serial.clone()),
            Self::Set(setting) => Change::Set(setting.parse().ok()?),
            Self::VrrRange(range_hz) => Change::VrrRange(*range_hz),
        })
    }

    /// Whether one command should not have both edits. That is so if they are equal, or if they use
    /// the same flag and that flag takes only one value.
    pub(super) fn replaces(&self, other: &Self) -> bool {
        let is_repeatable = matches!(self, Self::AddMode(_) | Self::RemoveBlock(_) | Self::Set(_));
        self == other || !is_repeatable && discriminant(self) == discriminant(other)
    }

    /// Each flag has a space before it.
    fn flags(edits: &[Self]) -> String {
        let flag = |edit: &Self| match edit {
            Self::Repair => String::new(),
            Self::No3d => " --no-3d".into(),
            Self::RemoveBlock(kind) => format!(" --remove-block {kind}"),
            Self::AddHdmi => " --add-hdmi".into(),
            Self::AddHdr => " --add-hdr".into(),
            Self::AddMode(mode) => format!(" --add-mode {}", quoted(mode)),
            Self::PreferMode(mode) => format!(" --prefer-mode {mode}"),
            Self::MaxTmds(mhz) => format!(" --max-tmds {mhz}"),
            Self::Serial(serial) => format!(" --serial {serial}"),
            Self::Set(setting) => format!(" --set {setting}"),
            Self::VrrRange([min, max]) => format!(" --vrr-range {min}-{max}"),
        };
        edits.iter().map(flag).collect()
    }
}

/// This is the target as a command's argument.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Connector(name) => name.fmt(f),
            Self::File(path, None) => f.write_str(&path_argument(path)),
            Self::File(path, Some(number)) => write!(f, "{} --pick {number}", path_argument(path)),
        }
    }
}

impl Fix {
    /// The commands that do it, in order. `new_file` turns a stem such as `fixed` into the name of a file that is not there yet.
    pub fn steps(&self, mut new_file: impl FnMut(&str) -> String) -> Vec<String> {
        let on = |name: &Option<ConnectorName>| {
            name.iter().map(|name| format!(" {name}")).collect::<String>()
        };
        vec![match self {
            Self::Edit(Target::Connector(name), edits) => match Edit::flags(edits).trim_start() {
                "" => apply(name, "--repair"),
                flags => apply(name, flags),
            },
            Self::Edit(file, edits) => {
                format!("edidctl edit {file} -o {}{}", new_file("fixed"), Edit::flags(edits))
            }
            Self::LoadFromDdc(name) => {
                let file = new_file("monitor");
                let dump = format!("sudo edidctl dump --i2c {name} -o {file}");
                return vec![dump, apply(name, &format!("{file} --repair"))];
            }
            Self::RepairAndEnable(name) => {
                format!("sudo edidctl override apply {name} --repair --enable --persist")
            }
            Self::MakeEdid(name) => {
                let (file, is_hdmi) = (new_file("monitor"), name.kind().starts_with("HDMI"));
                let input = if is_hdmi { " --input hdmi" } else { "" };
                return vec![
                    format!("edidctl new -o {file} --mode 1920x1080@60{input}"),
                    apply(name, &file),
                ];
            }
            Self::LiftForce(name) => format!("echo detect | sudo tee /sys/class/drm/{name}/status"),
            Self::Probe(name) => format!("sudo edidctl probe{}", on(name)),
            Self::AskAsRoot(name) => format!("sudo edidctl doctor{}", on(name)),
            Self::SaveFromDdc(name) => {
                format!("sudo edidctl dump --i2c {name} -o {}", new_file("monitor"))
            }
            Self::CompareWithOverride(name) => format!("sudo edidctl diff {name}"),
            Self::Explain(target, mode) => format!("edidctl doctor {target} --want {mode}"),
            Self::ListModes(target) => format!("edidctl modes {target}"),
            Self::ShowBytes(target) => format!("edidctl decode --bytes {target}"),
            Self::StartDaemon => "sudo systemctl start edidd".into(),
            Self::LoadI2cModule => "sudo modprobe i2c-dev".into(),
            Self::ReadKernelLog => "sudo dmesg | grep -i drm".into(),
        }]
    }
}

/// Most drivers read a built-in panel only as they load, so its override has to be there at boot.
fn apply(name: &ConnectorName, arguments: &str) -> String {
    // Only root can read the blocks that a driver has cut off.
    let needs_root = name.is_builtin() || arguments.contains(crate::ddc::BLOCK_COUNT);
    let lasting = if name.is_builtin() { "--at-boot" } else { "--persist" };
    format!(
        "{}edidctl override apply {name} {arguments} {lasting}",
        if needs_root { "sudo " } else { "" }
    )
}

/// The advice that goes with [`Fix::Probe`] when an EDID is missing or out of date.
pub(super) fn probe_first(then: &str) -> String {
    format!(
        "First plug the monitor in again, or probe its connector. If neither helps, {then}. You can \
         start a probe yourself:"
    )
}
