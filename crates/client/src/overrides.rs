//! Changes overrides through the service `org.edidd.Admin1`, with polkit's consent.

use std::collections::BTreeMap;
use std::thread;

use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;
use tokio::sync::{oneshot, watch};
use zbus::DBusError;

use crate::bus::json::from_dictionary;
use crate::bus::proxy::{self, AdminProxy, Flags};
use crate::{Bus, Error, parsed, runtime};

/// How long a confirmed override lasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lasting {
    /// It lasts until the [`Overrides`] that made it is dropped.
    Caller,
    /// It lasts until the next boot.
    Boot,
    /// It is loaded at every boot.
    Persistent,
}

impl Lasting {
    #[doc(hidden)]
    pub const WORDS: [(Self, &str); 3] =
        [(Self::Caller, "caller"), (Self::Boot, "boot"), (Self::Persistent, "persistent")];
}

/// An option that is `None` stays as it is in the monitor's present override, or else is off.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct TryOptions {
    /// Forces the connector on, even while nothing is plugged in.
    pub enable: Option<bool>,
    /// Gives the override to every monitor on that port.
    pub any_monitor: Option<bool>,
}

/// An override that is on trial.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// What may not work as the user expects, for people.
    pub warnings: Vec<String>,
    /// How long it is until it is reverted.
    pub seconds: u32,
    /// Whether the driver will read it only at the next docking, so that nobody can judge it now.
    pub pending: bool,
}

/// One line of `edidctl override list`. A later release may add fields.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listed {
    /// The connector, such as `card0-DP-1`, if its port is there.
    pub source: Option<String>,
    /// The port that it is stored for.
    pub port: String,
    /// Whether it is in force.
    pub active: bool,
    /// Whether it is persistent.
    pub kept: bool,
    /// Whether it is installed for the kernel to load at boot.
    pub at_boot: bool,
    /// Whether it is set, and the driver will read it only at the next docking.
    pub pending: bool,
    /// Whether a change was interrupted, or a revert failed.
    pub unfinished: bool,
    /// Whether it is still waiting for its confirmation.
    pub unconfirmed: bool,
    /// Whether it forces the connector on.
    pub enable: bool,
    /// Whether it is for every monitor on the port.
    pub any_monitor: bool,
    /// The id of the monitor that it was made for.
    pub monitor_id: Option<String>,
    /// The name in its EDID.
    pub display_name: Option<String>,
    /// The SHA-256 of its EDID, in hex.
    pub sha256: Option<String>,
    /// The file of an override that someone else has set.
    pub foreign: Option<String>,
    /// Where it is stored.
    pub file: Option<String>,
}

/// A connection to the service. Dropping it ends its trials, and what it has kept with
/// [`Lasting::Caller`].
///
/// A connector is named as `DP-1` or `card0-DP-1`. A change may wait for the user's password.
#[derive(Debug)]
pub struct Overrides {
    proxy: AdminProxy<'static>,
    runtime: Handle,
    changes: watch::Receiver<()>,
}

impl Overrides {
    /// Connects to the system bus, which starts the service at the first call.
    pub async fn connect() -> Result<Self, Error> {
        let (sender, connected) = oneshot::channel();
        let serve = async move |sender: oneshot::Sender<Result<Self, Error>>| {
            let open = async {
                let proxy = AdminProxy::new(&proxy::connect_patiently(Bus::System).await?).await?;
                Ok::<_, crate::bus::Error>((proxy.receive_changed().await?, proxy))
            };
            let (mut signals, proxy) = match open.await {
                Ok(opened) => opened,
                Err(error) => return drop(sender.send(Err(Error::of(error)))),
            };
            let (changed, changes) = watch::channel(());
            sender.send(Ok(Self { proxy, runtime: Handle::current(), changes })).ok();
            tokio::select! {
                () = changed.closed() => {}
                () = async { while signals.next().await.is_some() { changed.send_replace(()); } } => {}
            }
        };
        let run = move || runtime::block_on(serve(sender));
        thread::Builder::new().name("edidd-client".into()).spawn(run).map_err(Error::of)?;
        connected.await.map_err(Error::of)?
    }

    /// Loads an EDID on trial, and returns when it is in force. Unless you [keep](Self::keep) it in
    /// time, it is reverted.
    pub async fn try_edid(
        &self,
        connector: &str,
        edid: &[u8],
        options: TryOptions,
    ) -> Result<Trial, Error> {
        let (connector, edid) = (connector.to_owned(), edid.to_vec());
        let options = flags([("enable", options.enable), ("any_monitor", options.any_monitor)]);
        let keys =
            self.ask(|it| async move { it.try_edid(&connector, &edid, options).await }).await?;
        from_dictionary(&keys).map_err(Error::of)
    }

    /// Confirms your trial.
    pub async fn keep(&self, connector: &str, lasting: Lasting) -> Result<(), Error> {
        let (connector, word) = (connector.to_owned(), Lasting::WORDS[lasting as usize].1);
        self.ask(|it| async move { it.keep(&connector, word).await }).await
    }

    /// Ends your trial, or else what you have kept with [`Lasting::Caller`].
    pub async fn revert(&self, connector: &str) -> Result<(), Error> {
        let connector = connector.to_owned();
        self.ask(|it| async move { it.revert(&connector).await }).await
    }

    /// Removes the overrides of a connector's monitor, or the one that a `monitor_id`, a `port` or a
    /// `file` of the list names.
    pub async fn remove(&self, selector: &str, only_temporary: bool) -> Result<(), Error> {
        let (selector, options) =
            (selector.to_owned(), flags([("temporary", Some(only_temporary))]));
        self.ask(|it| async move { it.remove(&selector, options).await }).await
    }

    /// Removes every temporary and persistent override.
    pub async fn remove_all(&self) -> Result<(), Error> {
        self.ask(|it| async move { it.remove("", flags([("all", Some(true))])).await }).await
    }

    /// Lists the overrides. Anyone may do that.
    pub async fn list(&self) -> Result<Vec<Listed>, Error> {
        parsed(&self.ask(|it| async move { it.list().await }).await?)
    }

    /// Waits until the list has changed since this last returned. It is safe to cancel.
    pub async fn changed(&mut self) -> Result<(), Error> {
        self.changes.changed().await.map_err(|_| Error::of(crate::bus::Error::Lost(Bus::System)))
    }

    async fn ask<T: Send + 'static, F: Future<Output = zbus::Result<T>> + Send + 'static>(
        &self,
        call: impl FnOnce(AdminProxy<'static>) -> F,
    ) -> Result<T, Error> {
        self.runtime.spawn(call(self.proxy.clone())).await.map_err(Error::of)?.map_err(|error| {
            match error {
                zbus::Error::MethodError(name, text, _) => refusal(&name, text.as_deref()),
                zbus::Error::FDO(error) => refusal(&error.name(), error.description()),
                other => Error::of(other),
            }
        })
    }
}

fn refusal(name: &str, text: Option<&str>) -> Error {
    Error {
        message: edidd_state::text::printable(text.unwrap_or(name)).into(),
        name: Some(name.into()),
    }
}

fn flags<const N: usize>(options: [(&'static str, Option<bool>); N]) -> Flags {
    BTreeMap::from_iter(options.into_iter().filter_map(|(key, value)| Some((key, value?.into()))))
}
