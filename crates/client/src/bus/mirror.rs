//! A client's copy of the daemon's state, which is built only from the public D-Bus API. Both
//! `edidctl` and the public `client` module use it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use edidd_state::decoded::Decoded;
use edidd_state::text::printable;
use edidd_state::{
    Connector, ConnectorInfo, ConnectorName, Disconnects, EdidSource, Published, Relations, State,
    Status, relate,
};
use serde::Serialize;
use zbus::message::{Flags, Type};
use zbus::{DynamicType, Message, OwnedObjectPath, OwnedVariant, Variant};

use super::{
    Bus, CALL_TIMEOUT, CONNECTOR, DRIVER, Endpoint, Error, MANAGER, MONITOR, NAME, OBJECT_MANAGER,
    PEER, PROPERTIES, ROOT, broadcast, is_from, is_reply, path,
};

pub type Properties = BTreeMap<String, OwnedVariant>;
type Interfaces = BTreeMap<String, Properties>;
type Objects = HashMap<OwnedObjectPath, Interfaces>;

pub struct Mirror {
    link: Endpoint,
    manager: Properties,
    objects: Objects,
    /// The unique name of the daemon that is mirrored, while it runs.
    owner: Option<String>,
    /// Whether a daemon has started since the objects were fetched.
    restarted: bool,
    /// Not every change ends with `MonitorChanged`, so we send this `Ping` after any other signal.
    /// The daemon sends all the signals of a change before it answers a call, so the reply marks
    /// the end of the change.
    ping: Option<Message>,
    /// The connectors that have had `DiagnosisChanged` since the last update.
    doubted: Vec<String>,
    known: State,
}

/// What [`Mirror::next`] waited for.
pub enum Update {
    /// The second field names the connectors whose findings may have changed.
    State(Published, Vec<ConnectorName>),
    DaemonLeft,
}

impl Mirror {
    /// Call [`Mirror::state`] before [`Mirror::next`].
    pub async fn subscribe(bus: Bus) -> Result<Self, Error> {
        let link = Endpoint::open(bus).await?;
        link.subscribe(&format!("type='signal',sender='{NAME}'")).await?;
        let owner = format!("sender='{DRIVER}',member='NameOwnerChanged',arg0='{NAME}'");
        link.subscribe(&format!("type='signal',{owner}")).await?;
        let (manager, objects, owner, restarted, ping, doubted, known) = Default::default();
        Ok(Self { link, manager, objects, owner, restarted, ping, doubted, known })
    }

    /// Fetches the daemon's state. If the daemon is installed but not running, the bus starts it.
    pub async fn state(&mut self) -> Result<Published, Error> {
        self.fetch(Flags::empty()).await
    }

    /// Waits until something has changed, or the daemon has left or come back.
    pub async fn next(&mut self) -> Result<Update, Error> {
        loop {
            if std::mem::take(&mut self.restarted) {
                match self.fetch(Flags::NO_AUTO_START).await {
                    Ok(published) => {
                        let all = published.connectors.keys().cloned().collect();
                        return Ok(Update::State(published, all));
                    }
                    // The daemon has already left again, or is slow. Its next signal will cause
                    // another try.
                    Err(error) if error.is_about_the_daemon() => continue,
                    Err(error) => return Err(error),
                }
            }
            let message = self.link.receive().await?;
            let was_running = self.owner.is_some();
            let member = self.note(&message)?;
            if self.owner.is_none() {
                self.restarted |= broadcast(&message).is_some() && !is_from(&message, DRIVER);
                if was_running {
                    return Ok(Update::DaemonLeft);
                }
            } else if member.as_deref() == Some("MonitorChanged") || self.is_pong(&message) {
                let (published, paths) = (self.mirrored(), std::mem::take(&mut self.doubted));
                let names = published.connectors.keys().cloned();
                let doubted = names.filter(|it| paths.contains(&path(it).to_string())).collect();
                return Ok(Update::State(published, doubted));
            } else if member.is_some() && self.ping.is_none() {
                let ping = message_for(ROOT, (PEER, "Ping"), &(), Flags::NO_AUTO_START)?;
                self.link.send(std::slice::from_ref(self.ping.insert(ping))).await?;
            }
        }
    }

    fn is_pong(&mut self, message: &Message) -> bool {
        self.ping.take_if(|ping| is_reply(ping, message)).is_some() && self.is_from_daemon(message)
    }

    fn is_from_daemon(&self, message: &Message) -> bool {
        self.owner.as_ref().is_some_and(|owner| is_from(message, owner))
    }

    async fn fetch(&mut self, flags: Flags) -> Result<Published, Error> {
        let sender = |reply: &Message| reply.header().sender().map(ToString::to_string);
        loop {
            let reply = self.call(ROOT, (PROPERTIES, "GetAll"), &MANAGER, flags).await?;
            (self.manager, self.owner) = (reply.body().deserialize()?, sender(&reply));
            let reply = self.call(ROOT, (OBJECT_MANAGER, "GetManagedObjects"), &(), flags).await?;
            // If the senders differ, the daemon was restarted between the two calls, so we try
            // again.
            if self.owner == sender(&reply) {
                (self.objects, self.restarted, self.ping) =
                    (reply.body().deserialize()?, false, None);
                return Ok(self.mirrored());
            }
        }
    }

    async fn call(
        &mut self,
        path: &str,
        method: (&str, &str),
        body: &(impl Serialize + DynamicType),
        flags: Flags,
    ) -> Result<Message, Error> {
        let call = message_for(path, method, body, flags)?;
        self.link.send(std::slice::from_ref(&call)).await?;
        let reply = async {
            loop {
                let message = self.link.receive().await?;
                if is_reply(&call, &message) {
                    return Ok::<_, Error>(message);
                }
                self.note(&message)?;
            }
        };
        let reply = tokio::time::timeout(CALL_TIMEOUT, reply).await;
        let reply = reply.map_err(|_| Error::Call("timed out".into()))??;
        match reply.message_type() {
            Type::Error => Err(Error::of_call(self.link.bus, reply.into())),
            _ => Ok(reply),
        }
    }

    /// Applies a message to the mirror. Returns its member if it is a signal of the mirrored daemon.
    fn note(&mut self, message: &Message) -> Result<Option<String>, Error> {
        let (header, body) = (message.header(), message.body());
        if is_from(message, DRIVER)
            && let Ok((NAME, _, new_owner)) = body.deserialize::<(&str, &str, &str)>()
        {
            (self.owner, self.restarted) = (None, !new_owner.is_empty());
        }
        let member = broadcast(message).filter(|_| self.is_from_daemon(message));
        match (member.as_deref(), header.path()) {
            (Some("InterfacesAdded"), _) => {
                let (path, added): (OwnedObjectPath, Interfaces) = body.deserialize()?;
                self.objects.entry(path).or_default().extend(added);
            }
            (Some("InterfacesRemoved"), _) => {
                let (path, removed): (OwnedObjectPath, Vec<String>) = body.deserialize()?;
                self.objects.entry(path).or_default().retain(|name, _| !removed.contains(name));
                self.objects.retain(|_, interfaces| !interfaces.is_empty());
            }
            (Some("PropertiesChanged"), Some(path)) => {
                let (interface, changed, _): (&str, Properties, Vec<&str>) = body.deserialize()?;
                let object = self.objects.get_mut(&OwnedObjectPath::from(path.clone()));
                let manager = (interface == MANAGER).then_some(&mut self.manager);
                if let Some(known) = manager.or_else(|| object?.get_mut(interface)) {
                    known.extend(changed);
                }
            }
            (Some("DiagnosisChanged"), Some(path)) => self.doubted.push(path.to_string()),
            _ => {}
        }
        Ok(member)
    }

    /// A card that has not answered since a restart keeps the connectors that it had before.
    fn mirrored(&mut self) -> Published {
        let pending_cards: Vec<String> = get(&self.manager, "PendingCards").unwrap_or_default();
        let current =
            Vec::from_iter(self.objects.values().filter_map(|it| connector(it, &self.known)));
        self.known.retain(|name, _| pending_cards.iter().any(|card| card == name.card()));
        self.known.extend(current.into_iter().map(|it| (it.name().clone(), it)));
        relate(&mut self.known);
        Published { connectors: self.known.clone(), pending_cards }
    }
}

fn message_for(
    path: &str,
    (interface, member): (&str, &str),
    body: &(impl Serialize + DynamicType),
    flags: Flags,
) -> zbus::Result<Message> {
    let call = Message::method_call(path, member).destination(NAME).interface(interface);
    call.with_flags(flags).build(body)
}

fn get<T: TryFrom<OwnedVariant>>(properties: &Properties, name: &str) -> Option<T> {
    properties.get(name)?.try_clone().ok()?.try_into().ok()
}

pub fn text(properties: &Properties, name: &str) -> String {
    match properties.get(name).map(|value| &**value) {
        Some(Variant::Str(text)) => printable(text).into_owned(),
        _ => String::new(),
    }
}

/// An EDID is decoded only if `known` does not have the same bytes on this connector.
fn connector(interfaces: &Interfaces, known: &State) -> Option<Connector> {
    let own = interfaces.get(CONNECTOR)?;
    let text = |name| text(own, name);
    let name = ConnectorName::new(format!("{}-{}", text("Card"), text("Name")))?;
    let bytes = interfaces.get(MONITOR).and_then(|monitor| get::<Vec<u8>>(monitor, "Edid"));
    let decode = |bytes: Vec<u8>| {
        let same =
            known.get(&name).and_then(|it| it.decoded.clone()).filter(|it| it.bytes == bytes);
        same.or_else(|| Decoded::new(&bytes, name.is_builtin()).ok().map(Arc::new))
    };
    Some(Connector {
        connector_id: get(own, "ConnectorId")?,
        status: Status::parse(&text("Status")),
        source: EdidSource::parse(&text("EdidSource")),
        i2c_bus: text("I2cBus"),
        error: text("Error"),
        overridden: get(own, "Overridden")?,
        disconnects: Disconnects {
            count: get(own, "Disconnects")?,
            times_us: get(own, "DisconnectTimesUs")?,
        },
        decoded: bytes.and_then(decode),
        relations: Relations::default(),
        sysfs_modes: None,
        info: Arc::new(ConnectorInfo { name, driver: text("Driver"), port: text("Port") }),
    })
}
