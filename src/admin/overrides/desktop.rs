//! Has the desktop take a connector's new EDID.
//!
//! mutter follows an event alone. wlroots reads only a connector whose status has changed, and KWin
//! keeps the mode that it is using. All three follow an unplug and a plug.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::admin::Error;
use crate::admin::kernel::announce;
use crate::admin::kernel::force::Force;
use crate::admin::kernel::reread::{Method, Reader};
use crate::drm::{self, ConnectorName};

/// The longest that a desktop gets to turn an output on, and off. KWin leaves its only one on.
const ON_PATIENCE: Duration = Duration::from_secs(10);
const OFF_PATIENCE: Duration = Duration::from_secs(5);
/// How long an output that was dark stays unplugged, since nothing tells that a desktop has seen it.
const BLIND_PAUSE: Duration = Duration::from_secs(2);
/// The kernel sends no event when `enabled` changes.
const POLL_GAP: Duration = Duration::from_millis(25);

/// What a desktop may be doing with a connector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Desktop {
    /// The machine is booting.
    NotStarted,
    /// It has just heard of the monitor, and may be about to turn it on.
    MayBeReacting,
    Settled,
}

/// Whether some program may have read the connector's modes, and be keeping them.
pub fn is_watching(name: &ConnectorName, desktop: Desktop) -> bool {
    let mut siblings = drm::connectors().unwrap_or_default().into_iter();
    match desktop {
        Desktop::NotStarted => false,
        Desktop::MayBeReacting if becomes(name, true) => true,
        _ => {
            siblings.any(|other| other.card() == name.card() && other.is_enabled() == Some(true))
                || is_card_open(name)
        }
    }
}

/// Why the connector must not be unplugged in software, and what to do instead.
pub fn obstacle(reader: &Reader) -> Option<&'static str> {
    if reader.name.is_builtin() {
        Some(
            "a built-in panel has no hotplug, so if the desktop keeps its old modes, log out and in",
        )
    } else if reader.method == Method::Docking {
        Some("if the desktop keeps the old modes, plug it in again")
    } else {
        None
    }
}

/// Unplugs and plugs a connector that has `force`. Gives a warning if the desktop did not follow.
pub fn replug(reader: &mut Reader, force: Force) -> Result<Option<&'static str>, Error> {
    let name = reader.name.clone();
    let was_enabled = name.is_enabled() == Some(true);
    let released = reader.unplug(force).and_then(|()| announce(&name)).map(|()| {
        if !was_enabled {
            std::thread::sleep(BLIND_PAUSE);
        }
        becomes(&name, false)
    });
    // Whatever has failed, the picture comes back first.
    reader.plug(force)?;
    announce(&name)?;
    Ok(if !released? {
        Some(
            "it stayed on while it was shown as unplugged, so if the desktop keeps the old modes, plug it in again",
        )
    } else if was_enabled && !becomes(&name, true) {
        Some("the desktop has not turned it on again")
    } else {
        None
    })
}

/// Waits until the connector is enabled or disabled, and says whether it is.
pub fn becomes(name: &ConnectorName, enabled: bool) -> bool {
    let deadline = Instant::now() + if enabled { ON_PATIENCE } else { OFF_PATIENCE };
    while name.is_enabled() == Some(!enabled) && Instant::now() < deadline {
        std::thread::sleep(POLL_GAP);
    }
    name.is_enabled() == Some(enabled)
}

/// It finds a desktop whose outputs are all asleep. The service's sandbox hides other processes.
fn is_card_open(name: &ConnectorName) -> bool {
    let node = Path::new("/dev/dri").join(name.card());
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    entries(Path::new("/proc"))
        .flat_map(|process| entries(&process.path().join("fd")))
        .any(|descriptor| fs::read_link(descriptor.path()).is_ok_and(|target| target == node))
}
