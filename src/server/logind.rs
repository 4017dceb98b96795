//! Listens to logind for the moments at which monitors or sysfs can change without a udev event.

use std::collections::BTreeMap;

use edidd_client::bus::{Endpoint, Error, broadcast};
use zbus::{Message, Variant};

const MANAGER: &str = "interface='org.freedesktop.login1.Manager'";
const SEAT: &str =
    "path_namespace='/org/freedesktop/login1/seat',arg0='org.freedesktop.login1.Seat'";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum News {
    /// The machine has resumed from a suspend, during which monitors may have been swapped.
    Resume,
    /// A session has started or become active, so its compositor is about to probe.
    Session,
}

impl News {
    pub fn of(message: &Message) -> Option<Self> {
        let body = message.body();
        match broadcast(message)?.as_str() {
            "PrepareForSleep" => {
                let is_going_to_sleep: bool = body.deserialize().ok()?;
                (!is_going_to_sleep).then_some(Self::Resume)
            }
            "SessionNew" => Some(Self::Session),
            "PropertiesChanged" => {
                let (_, changed, invalidated): (&str, BTreeMap<&str, Variant>, Vec<&str>) =
                    body.deserialize().ok()?;
                let mut names = changed.into_keys().chain(invalidated);
                names.any(|name| name == "ActiveSession").then_some(Self::Session)
            }
            _ => None,
        }
    }
}

/// `link` must be to the system bus, and have no other subscription.
pub async fn subscribe(link: &Endpoint) -> Result<(), Error> {
    let signals =
        [(MANAGER, "PrepareForSleep"), (MANAGER, "SessionNew"), (SEAT, "PropertiesChanged")];
    for (place, member) in signals {
        let rule =
            format!("type='signal',sender='org.freedesktop.login1',{place},member='{member}'");
        link.subscribe(&rule).await?;
    }
    Ok(())
}
