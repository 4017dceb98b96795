//! From a TARGET on the command line to the EDIDs that it names.

pub mod file;
pub mod gather;
pub mod kms;
pub mod machine;

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use edidd_codec::drivers::Destination;
use edidd_codec::dump::{self, Found};
use edidd_diagnosis::{Report, Subject, Target};
use edidd_state::decoded::{Decoded, Summary};
use edidd_state::select::{self, Names, SelectError};
use edidd_state::{Connector, ConnectorName};

use crate::args::AssumedPort;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::progress::Progress;
use crate::output::{self, Output};
use crate::targets::machine::Machine;

/// A message lists no more of a file's EDIDs than this.
const MAX_LISTED: usize = 12;

pub struct Targets {
    pub machine: Machine,
    pub picks: Vec<String>,
    /// The size of the largest file, before and after unpacking.
    pub max_len: usize,
}

/// One EDID, and where it came from.
pub struct Item {
    pub source: String,
    pub label: Option<String>,
    /// Its number in a file that holds several, from 1.
    pub number: Option<usize>,
    /// Whether its file is binary, and starts with it.
    pub starts_file: bool,
    pub decoded: Arc<Decoded>,
    pub connector: Option<Connector>,
}

impl Item {
    pub fn of_connector(connector: &Connector) -> Option<Self> {
        Some(Self {
            source: connector.name().to_string(),
            label: Some(connector.name().short().to_owned()),
            number: None,
            starts_file: false,
            decoded: connector.decoded.clone()?,
            connector: Some(connector.clone()),
        })
    }

    pub fn summary(&self) -> Summary<'_> {
        Summary::new(Some(&self.source), self.label.as_deref(), Some(&self.decoded))
    }

    /// Where it came from, for people.
    pub fn origin(&self) -> String {
        match (&self.connector, &self.label, self.number) {
            (Some(connector), ..) => connector.name().to_string(),
            (None, Some(label), _) => format!("{}, {label}", self.source),
            (None, None, Some(number)) => format!("{}, EDID {number}", self.source),
            (None, None, None) => self.source.clone(),
        }
    }

    /// What a diagnosis knows of it if the kernel is not asked.
    pub fn as_file<'a>(&'a self, port: &AssumedPort, report: &'a Report) -> Subject<'a> {
        let target = Target::File(self.source.clone(), self.number);
        Subject::of_file(&self.decoded, self.origin(), target, port.or(self.destination()), report)
    }

    /// Its connector's link and driver, if it is a monitor's.
    pub fn destination(&self) -> Destination {
        self.connector.as_ref().map(|connector| connector.info.destination()).unwrap_or_default()
    }
}

pub fn is_file(name: &OsStr) -> bool {
    let is_connector = |name: &str| {
        ConnectorName::of_folder(name).is_some()
            || ConnectorName::new(name.to_owned()).is_some() && Path::new(name).is_dir()
    };
    if name.to_str().is_some_and(is_connector) {
        return false;
    }
    // If we may not read the working directory, as after `sudo -u`, every relative name fails, and
    // that does not show that it is a file.
    let is_in_reach = || Path::new(name).is_absolute() || fs::metadata(".").is_ok();
    let may_exist = |error: io::Error| error.kind() != io::ErrorKind::NotFound && is_in_reach();
    name == "-" || fs::symlink_metadata(name).map_or_else(may_exist, |_| true)
}

impl Targets {
    /// Visits every EDID of every target. A bad one is reported, and does not stop the others.
    pub fn each(
        &self,
        out: &mut Output,
        names: &[OsString],
        mut visit: impl FnMut(&mut Output, Item) -> Result<(), Failure>,
    ) -> Exit {
        let mut outcome = Outcome::Success;
        let mut progress = Progress::new(names.len());
        for index in 0..names.len() {
            progress.show(index, out)?;
            for item in self.items(names, index) {
                if out.is_terminal || item.is_err() {
                    progress.clear();
                }
                match item {
                    Ok(item) => visit(out, item)?,
                    Err(failure) => {
                        out.message(&failure)?;
                        outcome = Outcome::Failed;
                    }
                }
            }
        }
        Ok(outcome)
    }

    /// The one EDID of the target at `index`. Says on standard error what is doubtful about it.
    pub fn one(&self, names: &[OsString], index: usize) -> Result<Item, Failure> {
        let mut items: Vec<_> = self.items(names, index).take(MAX_LISTED + 1).collect();
        let has_default =
            items.first().is_some_and(|first| first.as_ref().is_ok_and(|item| item.starts_file));
        if items.len() == 1 || has_default || items.iter().all(Result::is_err) {
            let item = items.remove(0)?;
            if !items.is_empty() {
                let note = "holds several EDIDs, and this is the first; choose another with --pick";
                output::complain(&format_args!("note: {}: {note}", item.source));
            }
            if let Some(warning) = item.decoded.paste_warning() {
                output::complain(&format_args!("warning: {}: {warning}", item.origin()));
            }
            return Ok(item);
        }
        let describe = |(item, number): (&Result<Item, Failure>, usize)| match item {
            Ok(item) => {
                choice(item.number, item.label.as_deref(), &item.decoded.monitor.display_name)
            }
            Err(_) => choice(Some(number), None, "incomplete"),
        };
        let why = format!(
            "holds several EDIDs; choose one with --pick: {}",
            listing(items.iter().zip(1..).map(describe))
        );
        Err(Failure::of(&names[index].to_string_lossy(), why))
    }

    /// They are decoded one by one, since a log can hold a great many.
    fn items(
        &self,
        names: &[OsString],
        index: usize,
    ) -> Box<dyn Iterator<Item = Result<Item, Failure>>> {
        let (name, source) = (&names[index], names[index].to_string_lossy().into_owned());
        if !is_file(name) {
            return Box::new([self.monitor(source)].into_iter());
        }
        let found =
            file::read(name, self.max_len).map_err(|error| error.to_string()).and_then(|bytes| {
                let mut found: Vec<_> = (1..).zip(dump::find_within(&bytes, self.max_len)).collect();
                if self.max_len < dump::MAX_LEN && found[0].1 == Err(dump::Error::TooLarge) {
                    let mib = self.max_len >> 20;
                    return Err(format!("too large: this command reads at most {mib} MiB, so extract the EDID with `edidctl dump` first"));
                }
                let is_several = found.len() > 1;
                // If there is one `--pick` for several targets, it applies to each target that
                // needs one.
                let pick = self.picks.get(index).or(self.picks.last());
                if let Some(pick) = pick.filter(|_| is_several || names.len() == 1) {
                    keep_picked(&mut found, pick)?;
                }
                let starts_file =
                    matches!(&found[0], (1, Ok(first)) if bytes.starts_with(&first.bytes));
                Ok((found, is_several, starts_file))
            });
        let (found, is_several, starts_file) = match found {
            Ok(found) => found,
            Err(why) => return Box::new([Err(Failure::of(&source, why))].into_iter()),
        };
        Box::new(found.into_iter().map(move |(number, found)| {
            let Found { bytes, label, warning, .. } =
                found.map_err(|error| unreadable(&source, &error))?;
            let mut decoded =
                Decoded::new(&bytes, false).map_err(|error| Failure::of(&source, error))?;
            decoded.warnings.splice(..0, warning);
            Ok(Item {
                source: source.clone(),
                label,
                number: is_several.then_some(number),
                starts_file: starts_file && number == 1,
                decoded: decoded.into(),
                connector: None,
            })
        }))
    }

    fn monitor(&self, selector: String) -> Result<Item, Failure> {
        let item = Item::of_connector(self.select(&selector, Names::Any)?);
        Ok(Item { source: selector, ..item.expect("a selected connector holds a monitor") })
    }

    fn select(&self, selector: &str, names: Names) -> Result<&Connector, Failure> {
        select::select(&self.machine.view()?.state, selector, names).map_err(|error| match error {
            SelectError::NotFound(_) => {
                Failure::of(selector, "no such file or monitor (see `edidctl list`)")
            }
            error => Failure::Message(error.to_string()),
        })
    }

    /// The connector that a selector names, even an empty one.
    pub fn connector(&self, selector: &str) -> Result<&Connector, Failure> {
        self.connector_by(selector, Names::Any)
    }

    /// Works like `connector`, but accepts only exact names. It is for commands that change the
    /// kernel's state.
    pub fn exact_connector(&self, selector: &str) -> Result<&Connector, Failure> {
        self.connector_by(selector, Names::Exact).map_err(|failure| {
            match self.connector(selector) {
                Ok(meant) => {
                    let why = "a command that changes the kernel's state does not accept a desktop's name for a monitor";
                    Failure::of(selector, format_args!("{why}; did you mean {}?", meant.name()))
                }
                Err(_) => failure,
            }
        })
    }

    fn connector_by(&self, selector: &str, names: Names) -> Result<&Connector, Failure> {
        match select::candidates(&self.machine.view()?.state, selector, names)[..] {
            [only] => Ok(only),
            _ => self.select(selector, names),
        }
    }
}

fn unreadable(source: &str, error: &dump::Error) -> Failure {
    let way_out = match error {
        dump::Error::Masked { .. } => {
            " (`edidctl edit --hide-serial` makes a copy that is safe to post)"
        }
        _ => "",
    };
    Failure::of(source, format_args!("{error}{way_out}"))
}

fn keep_picked(
    found: &mut Vec<(usize, Result<Found, dump::Error>)>,
    pick: &str,
) -> Result<(), String> {
    let label = |found: &Result<Found, dump::Error>| {
        found.as_ref().ok().and_then(|found| found.label.clone())
    };
    let is_picked = |(number, found): &(usize, _)| {
        pick.parse() == Ok(*number)
            || label(found).is_some_and(|label| label.eq_ignore_ascii_case(pick))
    };
    if found.iter().any(is_picked) {
        found.retain(is_picked);
    } else if found.iter().any(|(_, found)| found.is_ok()) {
        let choices =
            found.iter().map(|(number, found)| choice(Some(*number), label(found).as_deref(), ""));
        return Err(format!("has no EDID {pick}; it holds {}", listing(choices)));
    }
    Ok(())
}

/// Describes one EDID of a file, such as `2 (DP-2, Invecas)`.
fn choice(number: Option<usize>, label: Option<&str>, name: &str) -> String {
    let details: Vec<&str> =
        label.into_iter().chain([name]).filter(|detail| !detail.is_empty()).collect();
    let number = number.unwrap_or(1);
    if details.is_empty() {
        number.to_string()
    } else {
        format!("{number} ({})", details.join(", "))
    }
}

fn listing(mut choices: impl Iterator<Item = String>) -> String {
    let listed: Vec<String> = choices.by_ref().take(MAX_LISTED).collect();
    listed.join(", ") + if choices.next().is_some() { ", and more" } else { "" }
}
