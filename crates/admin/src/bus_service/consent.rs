//! Asks polkit whether a caller may make a change.

use std::collections::BTreeMap;
use std::time::Duration;

use edidd_client::bus::reply::{Refusal, standard};
use edidd_state::ConnectorName;
use tokio::time::timeout;
use zbus::{Connection, Variant, proxy};

/// A user has this long to type a password. Root never has to, so it waits only briefly.
pub const PATIENCE: Duration = Duration::from_secs(120);
const PATIENCE_OF_ROOT: Duration = Duration::from_secs(5);
const MAY_PROMPT: u32 = 1;

pub const TEMPORARY: &str = "org.edidd.admin1.override-temporary";
pub const PERSISTENT: &str = "org.edidd.admin1.override-persistent";

#[proxy(
    interface = "org.freedesktop.PolicyKit1.Authority",
    default_service = "org.freedesktop.PolicyKit1",
    default_path = "/org/freedesktop/PolicyKit1/Authority"
)]
trait Authority {
    fn check_authorization(
        &self,
        subject: &(&str, BTreeMap<&str, Variant<'_>>),
        action: &str,
        details: BTreeMap<&str, &str>,
        flags: u32,
        cancellation_id: &str,
    ) -> zbus::Result<((bool, bool, BTreeMap<String, String>),)>;
}

pub struct Subject<'a> {
    pub bus_name: &'a str,
    pub uid: u32,
}

impl Subject<'_> {
    /// The details are names that we have looked up, and never a caller's own words.
    pub async fn may(
        &self,
        bus: &Connection,
        action: &str,
        connector: Option<&ConnectorName>,
    ) -> Result<(), Refusal> {
        let subject = ("system-bus-name", BTreeMap::from([("name", self.bus_name.into())]));
        let details =
            connector.into_iter().flat_map(|it| [("connector", it.short()), ("card", it.card())]);
        let check = async {
            let polkit = AuthorityProxy::new(bus).await?;
            polkit.check_authorization(&subject, action, details.collect(), MAY_PROMPT, "").await
        };
        let denied = |why: &str| standard("AccessDenied", format!("{why}, so nothing was changed"));
        match timeout(if self.uid == 0 { PATIENCE_OF_ROOT } else { PATIENCE }, check).await {
            Ok(Ok(((true, ..),))) => Ok(()),
            Ok(Ok(((_, true, _),))) => Err(standard(
                "InteractiveAuthorizationRequired",
                "this needs an administrator's password, and no polkit agent is there to ask for it",
            )),
            Ok(Ok(_)) => Err(denied(&format!("polkit has refused {action}"))),
            _ if self.uid == 0 => Ok(()),
            Ok(Err(_)) => Err(standard(
                "AccessDenied",
                "polkit is not available, so this needs root: run it with sudo",
            )),
            Err(_) => Err(denied("polkit has not answered in time")),
        }
    }
}
