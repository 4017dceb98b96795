//! The daemon as a client sees it: the same state, built from the public API alone.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use zbus::message::{Flags, Type};
use zbus::{Message, OwnedObjectPath, OwnedVariant, Variant};

use super::{
    Bus, CONNECTOR, DRIVER, Endpoint, Error, MANAGER, MONITOR, NAME, OBJECT_MANAGER, ROOT,
    broadcast, error_text, is_from, is_reply, path,
};
use crate::drm::sysfs;
use crate::model::{
    Connector, ConnectorInfo, ConnectorName, Disconnects, EdidSource, State, Status,
};
use crate::report::Decoded;
use crate::text::printable;

/// As in libdbus.
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

type Properties = BTreeMap<String, OwnedVariant>;
type Interfaces = BTreeMap<String, Properties>;
type Objects = HashMap<OwnedObjectPath, Interfaces>;

pub struct Client {
    link: Endpoint,
    objects: Objects,
    /// The unique name of the daemon that `objects` mirrors, while it runs.
    owner: Option<String>,
    /// Whether a daemon has started since `objects` was fetched.
    restarted: bool,
}

/// What [`Client::next`] waited for.
pub enum Update {
    Monitors(State),
    DaemonLeft,
}

impl Client {
    pub async fn connect(bus: Bus) -> Result<Self, Error> {
        let link = Endpoint::open(bus).await?;
        Ok(Self { link, objects: Objects::new(), owner: None, restarted: false })
    }

    /// The daemon's state. The bus starts an installed daemon if need be.
    pub async fn state(&mut self) -> Result<State, Error> {
        self.fetch(Flags::empty()).await
    }

    pub async fn rescan(&mut self) -> Result<(), Error> {
        self.call(ROOT, MANAGER, "Rescan", Flags::empty()).await.map(drop)
    }

    /// Fails with [`Error::NoDaemon`] where [`Client::rescan`] would start one.
    pub async fn rescan_running(&mut self) -> Result<(), Error> {
        self.call(ROOT, MANAGER, "Rescan", Flags::NO_AUTO_START).await.map(drop)
    }

    /// Where the daemon cannot say, as one of an earlier release cannot, this reads sysfs. Signals
    /// are skipped meanwhile, so a client that has subscribed must leave this to a second one.
    pub async fn is_lit(&mut self, name: &ConnectorName) -> bool {
        let reply = self.call(&path(name), CONNECTOR, "IsLit", Flags::NO_AUTO_START).await;
        let is_lit = reply.ok().and_then(|reply| reply.body().deserialize().ok());
        is_lit.unwrap_or_else(|| sysfs::is_lit(name))
    }

    /// Makes [`Client::next`] work. Call it before [`Client::state`], so that nothing is missed.
    pub async fn subscribe(&self) -> Result<(), Error> {
        self.link.subscribe(&format!("type='signal',sender='{NAME}'")).await?;
        let owner = format!("sender='{DRIVER}',member='NameOwnerChanged',arg0='{NAME}'");
        self.link.subscribe(&format!("type='signal',{owner}")).await
    }

    /// Waits until a monitor has changed, or the daemon has left or come back.
    pub async fn next(&mut self) -> Result<Update, Error> {
        loop {
            if std::mem::take(&mut self.restarted) {
                match self.fetch(Flags::NO_AUTO_START).await {
                    Ok(state) => return Ok(Update::Monitors(state)),
                    // It has left again already, or is slow. Its next signal brings another try.
                    Err(Error::NoDaemon(_) | Error::Call(_)) => continue,
                    Err(error) => return Err(error),
                }
            }
            let message = self.link.receive().await?;
            let was_running = self.owner.is_some();
            self.note_owner(&message);
            self.restarted |=
                self.owner.is_none() && broadcast(&message).as_deref() == Some("MonitorChanged");
            if was_running && self.owner.is_none() {
                return Ok(Update::DaemonLeft);
            }
            if self.owner.as_ref().is_some_and(|owner| is_from(&message, owner))
                && self.mirror(&message)?
            {
                return Ok(Update::Monitors(self.mirrored()));
            }
        }
    }

    /// Signals that come before the reply are older than it, and are skipped.
    async fn fetch(&mut self, flags: Flags) -> Result<State, Error> {
        let reply = self.call(ROOT, OBJECT_MANAGER, "GetManagedObjects", flags).await?;
        self.objects = reply.body().deserialize()?;
        self.owner = reply.header().sender().map(ToString::to_string);
        self.restarted = false;
        Ok(self.mirrored())
    }

    async fn call(
        &mut self,
        path: &str,
        interface: &str,
        member: &str,
        flags: Flags,
    ) -> Result<Message, Error> {
        let call = Message::method_call(path, member).destination(NAME).interface(interface);
        let call = call.with_flags(flags).build(&())?;
        self.link.send(std::slice::from_ref(&call)).await?;
        let reply = async {
            loop {
                let message = self.link.receive().await?;
                if is_reply(&call, &message) {
                    return Ok::<_, Error>(message);
                }
                self.note_owner(&message);
            }
        };
        let reply = tokio::time::timeout(CALL_TIMEOUT, reply).await;
        let reply = reply.map_err(|_| Error::Call("timed out".into()))??;
        let error = reply.header().error_name().map(ToString::to_string).unwrap_or_default();
        match error.rsplit('.').next() {
            _ if reply.message_type() != Type::Error => Ok(reply),
            Some("ServiceUnknown" | "NameHasNoOwner") => Err(Error::NoDaemon(self.link.bus)),
            _ => Err(Error::Call(error_text(&reply))),
        }
    }

    fn note_owner(&mut self, message: &Message) {
        if is_from(message, DRIVER)
            && let Ok((NAME, _, new_owner)) = message.body().deserialize::<(&str, &str, &str)>()
        {
            self.owner = None;
            self.restarted = !new_owner.is_empty();
        }
    }

    /// Applies a signal to `objects`, and says whether it was the last of a change to a monitor.
    fn mirror(&mut self, message: &Message) -> Result<bool, Error> {
        let body = message.body();
        match broadcast(message).as_deref() {
            Some("InterfacesAdded") => {
                let (path, added): (OwnedObjectPath, Interfaces) = body.deserialize()?;
                self.objects.entry(path).or_default().extend(added);
            }
            Some("InterfacesRemoved") => {
                let (path, removed): (OwnedObjectPath, Vec<String>) = body.deserialize()?;
                self.objects.entry(path).or_default().retain(|name, _| !removed.contains(name));
                self.objects.retain(|_, interfaces| !interfaces.is_empty());
            }
            Some("PropertiesChanged") => {
                let (interface, changed, _): (&str, Properties, Vec<&str>) = body.deserialize()?;
                let path = message.header().path().map(|path| OwnedObjectPath::from(path.clone()));
                if let Some(known) =
                    path.and_then(|path| self.objects.get_mut(&path)?.get_mut(interface))
                {
                    known.extend(changed);
                }
            }
            member => return Ok(member == Some("MonitorChanged")),
        }
        Ok(false)
    }

    fn mirrored(&self) -> State {
        self.objects.values().filter_map(connector).map(|it| (it.name().clone(), it)).collect()
    }
}

fn connector(interfaces: &Interfaces) -> Option<Connector> {
    let value = |interface: &str, name: &str| Some(&**interfaces.get(interface)?.get(name)?);
    let text = |name| match value(CONNECTOR, name) {
        Some(Variant::Str(text)) => printable(text).into_owned(),
        _ => String::new(),
    };
    let name = ConnectorName::new(format!("{}-{}", text("Card"), text("Name")))?;
    let owned = |interface, name| value(interface, name)?.try_clone().ok();
    let number = |name| owned(CONNECTOR, name).and_then(|it| u32::try_from(it).ok()).unwrap_or(0);
    let bytes = owned(MONITOR, "Edid").and_then(|it| Vec::<u8>::try_from(it).ok());
    let times_us = owned(CONNECTOR, "DisconnectTimesUs").and_then(|it| it.try_into().ok());
    Some(Connector {
        connector_id: number("ConnectorId"),
        status: Status::parse(&text("Status")),
        source: EdidSource::parse(&text("EdidSource")),
        i2c_bus: text("I2cBus"),
        error: text("Error"),
        overridden: value(CONNECTOR, "Overridden") == Some(&Variant::Bool(true)),
        disconnects: Disconnects {
            count: number("Disconnects"),
            times_us: times_us.unwrap_or_default(),
        },
        decoded: bytes.and_then(|bytes| Decoded::new(&bytes, name.is_builtin()).ok()).map(Arc::new),
        ambiguous: value(MONITOR, "Ambiguous") == Some(&Variant::Bool(true)),
        info: Arc::new(ConnectorInfo { name, driver: text("Driver"), port: text("Port") }),
    })
}
