//! Finds a monitor by what a person or a script calls it.

use edidd_codec::edid::implausible;
use md5::{Digest, Md5};

use super::description;
use crate::text::printable;
use crate::{Connector, ConnectorName, Panel, State};

/// A selector is echoed in an error, and a caller may send megabytes.
const MAX_ECHO: usize = 100;
/// No real name is nearly this long, so a longer selector matches nothing.
const MAX_LEN: usize = 512;
const MAX_LISTED: usize = 16;

/// Which kinds of name a selector may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Names {
    /// Only the kernel's name for the connector, its port, the monitor's id and its serial.
    Exact,
    /// Also the names that desktops use, which may match another monitor than the user expects.
    Any,
}

#[derive(Debug, thiserror::Error)]
pub enum SelectError {
    #[error("no monitor matches \"{0}\"")]
    NotFound(String),
    #[error(
        "no monitor matches \"{0}\" (X numbers outputs in its own way); the connectors are {1}"
    )]
    NoConnector(String, String),
    #[error("{0} has no monitor{1}")]
    Empty(String, String),
    #[error("\"{0}\" matches several monitors: {1}")]
    Ambiguous(String, String),
}

impl Connector {
    /// Whether `selector` is its name, with or without the card, its port or its folder.
    fn is_called(&self, selector: &str) -> bool {
        let names = [self.name().as_str(), self.name().short(), &self.info.port];
        names.iter().any(|name| name.eq_ignore_ascii_case(selector))
            || ConnectorName::of_folder(selector).as_ref() == Some(self.name())
    }

    fn is_called_by_mutter(&self, selector: &str) -> bool {
        let short = self.name().short();
        short
            .replace("HDMI-A-", "HDMI-")
            .replace("Unknown-", "None-")
            .eq_ignore_ascii_case(selector)
    }

    /// KScreen and colord identify a monitor by the MD5 of its EDID.
    fn has_md5(&self, selector: &str) -> bool {
        let md5 = |bytes| hex::encode(Md5::digest(bytes));
        selector.len() == 32
            && self.decoded.as_ref().is_some_and(|it| md5(&it.bytes).eq_ignore_ascii_case(selector))
    }

    fn has_display_name(&self, selector: &str) -> bool {
        self.monitor().is_some_and(|monitor| is_same_but_for_case(&monitor.display_name, selector))
    }

    fn holds(&self, selector: &str) -> bool {
        self.decoded.as_ref().is_some_and(|decoded| {
            let monitor = &decoded.monitor;
            // A number that many units share is not shown as a serial, but scripts may still select
            // by it.
            let is_shared = implausible::is_shared_serial(decoded.edid().base());
            let shared = is_shared.then(|| monitor.serial_number.to_string());
            let names = [Some(&monitor.id), monitor.serial.as_ref().or(shared.as_ref())];
            names.into_iter().flatten().any(|name| is_same_but_for_case(name, selector))
        })
    }
}

fn is_same_but_for_case(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// Tries each kind of name in turn, and returns the connectors that match the first kind that
/// matches any. Empty connectors are included.
pub fn candidates<'a>(state: &'a State, selector: &str, names: Names) -> Vec<&'a Connector> {
    type Test = fn(&Connector, &str) -> bool;
    const EXACT: [Test; 2] = [Connector::is_called, Connector::holds];
    const LOOSE: [Test; 3] =
        [Connector::is_called_by_mutter, Connector::has_md5, Connector::has_display_name];
    if selector.len() > MAX_LEN {
        return Vec::new();
    }
    let first_of = |tests: &[Test]| {
        let passing = |test: &Test| state.values().filter(|it| test(it, selector)).collect();
        tests.iter().map(passing).find(|found: &Vec<_>| !found.is_empty())
    };
    let loosely = || first_of(&LOOSE).unwrap_or_else(|| best_described(state, selector));
    first_of(&EXACT).or_else(|| (names == Names::Any).then(loosely)).unwrap_or_default()
}

fn best_described<'a>(state: &'a State, selector: &str) -> Vec<&'a Connector> {
    let fit = |connector| Some((connector, description::fit(connector, selector)?));
    let fits: Vec<_> = state.values().filter_map(fit).collect();
    let best = fits.iter().map(|(_, fit)| fit).max();
    fits.iter().filter(|(_, fit)| Some(fit) == best).map(|&(connector, _)| connector).collect()
}

/// The one monitor that `selector` names, or the first tile of the one panel. It never guesses.
pub fn select<'a>(
    state: &'a State,
    selector: &str,
    names: Names,
) -> Result<&'a Connector, SelectError> {
    let (found, empty): (Vec<_>, Vec<_>) =
        candidates(state, selector, names).into_iter().partition(|it| it.has_monitor());

    let echo = || printable(&selector.chars().take(MAX_ECHO).collect::<String>()).into_owned();
    if let Some(panel) = Panel::of_tiles(found.clone()) {
        return Ok(panel.tiles[0]);
    }
    match (found.first(), empty.first()) {
        (Some(_), _) => {
            let names: Vec<_> =
                found.iter().map(|one| format!("{} ({})", one.name(), one.info.port)).collect();
            Err(SelectError::Ambiguous(echo(), names.join(", ")))
        }
        (None, Some(empty)) => {
            let why =
                if empty.error.is_empty() { String::new() } else { format!(": {}", empty.error) };
            Err(SelectError::Empty(empty.name().to_string(), why))
        }
        (None, None) if is_like_an_output(selector) && !state.is_empty() => {
            Err(SelectError::NoConnector(echo(), listing(state)))
        }
        (None, None) => Err(SelectError::NotFound(echo())),
    }
}

/// Whether the selector looks like `HDMI-A-0`, `DisplayPort-1`, `DP-1-1`, `DP-0.8`, `HDMI1` or
/// `eDP`.
fn is_like_an_output(selector: &str) -> bool {
    #[rustfmt::skip]
    const TYPES: [&str; 14] = [
        "DisplayPort", "DP", "DSI", "DVI", "DVI-A", "DVI-D", "DVI-I", "eDP", "HDMI", "HDMI-A", "LVDS",
        "USB-C", "VGA", "Virtual",
    ];
    let kind = selector.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '.');
    TYPES.iter().any(|known| known.eq_ignore_ascii_case(kind))
}

fn listing(state: &State) -> String {
    let mut connectors: Vec<_> = state.values().collect();
    connectors.sort_by_key(|it| (!it.has_monitor(), it.name().natural_key()));
    let entry = |connector: &&Connector| match connector.monitor() {
        Some(monitor) => format!("{} ({})", connector.name(), monitor.display_name),
        None => connector.name().to_string(),
    };
    let more = if connectors.len() > MAX_LISTED { ", and more" } else { "" };
    Vec::from_iter(connectors.iter().take(MAX_LISTED).map(entry)).join(", ") + more
}
