//! Finds a monitor by what a person or a script calls it.

use super::{Connector, State};
use crate::edid::WarningKind;
use crate::text::printable;

/// A selector is echoed in an error, and a caller may send megabytes.
const MAX_ECHO: usize = 100;

#[derive(Debug, thiserror::Error)]
pub enum SelectError {
    #[error("no monitor matches \"{0}\"")]
    NotFound(String),
    #[error("{0} has no monitor{1}")]
    Empty(String, String),
    #[error("\"{0}\" matches several monitors: {1}")]
    Ambiguous(String, String),
}

impl Connector {
    /// Whether `selector` is its name, with or without the card, or its port.
    pub fn is_called(&self, selector: &str) -> bool {
        let names = [self.name().as_str(), self.name().short(), &self.info.port];
        names.iter().any(|name| name.eq_ignore_ascii_case(selector))
    }

    fn holds(&self, selector: &str) -> bool {
        self.decoded.as_ref().is_some_and(|decoded| {
            let monitor = &decoded.monitor;
            // A number that many units share is no serial, but scripts may go by it.
            let is_shared =
                decoded.warnings.iter().any(|warning| warning.kind() == WarningKind::SharedSerial);
            let shared = is_shared.then(|| monitor.serial_number.to_string());
            let names = [Some(&monitor.id), monitor.serial.as_ref().or(shared.as_ref())];
            names.into_iter().flatten().any(|name| is_same_but_for_case(name, selector))
        })
    }
}

fn is_same_but_for_case(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// The one monitor that `selector` names, or the first tile of the one panel. It never guesses.
pub fn select<'a>(state: &'a State, selector: &str) -> Result<&'a Connector, SelectError> {
    let matches =
        |connector: &&Connector| connector.is_called(selector) || connector.holds(selector);
    let (mut found, empty): (Vec<_>, Vec<_>) =
        state.values().filter(matches).partition(|connector| connector.decoded.is_some());
    found.sort_by_key(|connector| connector.tile().map(|tile| (tile.row, tile.column)));

    let echo = || printable(&selector.chars().take(MAX_ECHO).collect::<String>()).into_owned();
    let is_one_panel = |first: &Connector| {
        found[1..].iter().all(|other| other.is_other_tile_of(first) && !other.ambiguous)
    };
    match (found.first(), empty.first()) {
        (Some(first), _) if is_one_panel(first) => Ok(first),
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
        (None, None) => Err(SelectError::NotFound(echo())),
    }
}
