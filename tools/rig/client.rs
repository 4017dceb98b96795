//! A client that knows only the public API, and shares no code with the daemon.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};

use futures_util::StreamExt;
use serde_json::{Map, Value, json};
use tokio::runtime::Runtime;
use zbus::message::Type;
use zbus::{
    Connection, DynamicType, Message, MessageStream, OwnedObjectPath, OwnedVariant, Variant,
};

use crate::{PATIENCE, PrivateBus};

pub const NAME: &str = "org.edidd.Edid1";
pub const ROOT: &str = "/org/edidd/Edid1";
const DRIVER: &str = "org.freedesktop.DBus";

/// A D-Bus error: the last part of its name, and its message.
pub type Refusal = (String, String);

type Properties = BTreeMap<String, OwnedVariant>;
type Interfaces = BTreeMap<String, Properties>;

/// The path of `card0-DP-1`, or of the manager for an empty name.
pub fn path(connector: &str) -> String {
    if connector.is_empty() {
        ROOT.into()
    } else {
        format!("{ROOT}/{}", connector.replace('-', "_"))
    }
}

/// The full name of `Monitor`, `Properties` and so on.
pub fn interface(short: &str) -> String {
    let prefix = if matches!(short, "Manager" | "Connector" | "Monitor") { NAME } else { DRIVER };
    format!("{prefix}.{short}")
}

pub struct Client {
    stream: RefCell<MessageStream>,
    connection: Connection,
    signals: RefCell<VecDeque<String>>,
    /// The objects, as the signals alone tell of them since [`Client::start_mirror`].
    mirror: RefCell<Value>,
    runtime: Runtime,
}

impl Client {
    pub fn connect(bus: &PrivateBus) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let stream = runtime
            .block_on(zbus::connection::Builder::address(&*bus.address).build_message_stream())
            .unwrap();
        let connection = Connection::from(&stream);
        let client = Self {
            stream: stream.into(),
            connection,
            signals: RefCell::default(),
            mirror: json!({}).into(),
            runtime,
        };
        client.driver("AddMatch", &"type='signal',member='NameOwnerChanged'");
        client.driver("AddMatch", &format!("type='signal',path_namespace='{ROOT}'"));
        client
    }

    pub fn driver(&self, member: &str, body: &(impl serde::Serialize + DynamicType)) -> Message {
        let call = Message::method_call("/org/freedesktop/DBus", member)
            .destination(DRIVER)
            .interface(DRIVER);
        self.exchange(&call.build(body).unwrap()).unwrap()
    }

    pub fn wait_for_owner(&self, name: &str) {
        let is_owned = |message: &Message| {
            message
                .body()
                .deserialize()
                .is_ok_and(|(of, _, new): (&str, &str, &str)| of == name && !new.is_empty())
        };
        while !is_owned(&self.receive().expect("the name gets an owner")) {}
    }

    pub fn send(&self, message: &Message) {
        self.runtime.block_on(self.connection.send(message)).unwrap();
    }

    /// The next message of any kind. Signals are noted on the way.
    pub fn receive(&self) -> Option<Message> {
        self.receive_within(PATIENCE.as_secs())
    }

    pub fn receive_within(&self, seconds: u64) -> Option<Message> {
        let patience = std::time::Duration::from_secs(seconds);
        let mut stream = self.stream.borrow_mut();
        let _context = self.runtime.enter();
        let message =
            self.runtime.block_on(tokio::time::timeout(patience, stream.next())).ok()??.ok()?;
        if message.message_type() == Type::Signal {
            self.signals.borrow_mut().extend(self.note(&message));
        }
        Some(message)
    }

    /// Waits without a limit, and notes nothing.
    pub(crate) fn receive_whenever(&self) -> Option<Message> {
        self.runtime.block_on(self.stream.borrow_mut().next())?.ok()
    }

    pub fn reply_to(&self, call: &Message) -> Result<Message, Refusal> {
        let serial = Some(call.primary_header().serial_num());
        let mut messages = std::iter::from_fn(|| self.receive());
        Self::outcome(
            messages.find(|message| message.header().reply_serial() == serial).expect("a reply"),
        )
    }

    pub fn outcome(reply: Message) -> Result<Message, Refusal> {
        match reply.header().error_name() {
            Some(name) => Err((name.to_string(), reply.body().deserialize().unwrap_or_default())),
            None => Ok(reply.clone()),
        }
    }

    pub fn exchange(&self, call: &Message) -> Result<Message, Refusal> {
        self.send(call);
        self.reply_to(call)
    }

    /// A call of a method such as `Manager.Rescan`.
    pub fn message(
        connector: &str,
        method: &str,
        body: &(impl serde::Serialize + DynamicType),
    ) -> Message {
        let (short, member) = method.split_once('.').unwrap();
        Message::method_call(path(connector), member)
            .destination(NAME)
            .interface(interface(short))
            .build(body)
            .unwrap()
    }

    pub fn call(
        &self,
        connector: &str,
        method: &str,
        body: &(impl serde::Serialize + DynamicType),
    ) -> Result<Message, Refusal> {
        self.exchange(&Self::message(connector, method, body))
    }

    pub fn diagnosis_call(connector: &str, wants: &[&str]) -> Message {
        Self::message(connector, "Connector.Diagnose", &(wants, Properties::new()))
    }

    pub fn diagnose(&self, connector: &str, wants: &[&str]) -> Result<Vec<Value>, Refusal> {
        let reply = self.exchange(&Self::diagnosis_call(connector, wants))?;
        Ok(Self::dictionaries(&reply))
    }

    /// Skips messages up to `DiagnosisChanged` from this connector.
    pub fn wait_for_new_diagnosis(&self, connector: &str) {
        let is_it = |message: Message| {
            let header = message.header();
            header.member().is_some_and(|it| it.as_str() == "DiagnosisChanged")
                && header.path().is_some_and(|it| it.as_str() == path(connector))
        };
        while !is_it(self.receive().expect("DiagnosisChanged")) {}
    }

    pub fn usable_modes(&self, connector: &str) -> Vec<Value> {
        Self::dictionaries(
            &self.call(connector, "Connector.GetUsableModes", &(Properties::new(),)).unwrap(),
        )
    }

    /// The body of a reply of the type `aa{sv}`.
    pub fn dictionaries(reply: &Message) -> Vec<Value> {
        let all: Vec<Properties> = reply.body().deserialize().unwrap();
        all.iter().map(|it| it.iter().map(|(key, value)| (key, to_json(value))).collect()).collect()
    }

    pub fn ping(&self) {
        self.call("", "Peer.Ping", &()).unwrap();
    }

    pub fn rescan(&self) {
        self.call("", "Manager.Rescan", &()).unwrap();
    }

    /// A property such as `Monitor.Id`.
    #[track_caller]
    pub fn get(&self, connector: &str, property: &str) -> Value {
        let (short, name) = property.split_once('.').unwrap();
        let reply = self.call(connector, "Properties.Get", &(interface(short), name)).unwrap();
        to_json(&reply.body().deserialize::<OwnedVariant>().unwrap())
    }

    #[track_caller]
    pub fn text(&self, connector: &str, property: &str) -> String {
        self.get(connector, property).as_str().unwrap().to_owned()
    }

    /// The last element of the path that a selector gives.
    pub fn get_monitor(&self, selector: &str) -> Result<String, Refusal> {
        let reply = self.call("", "Manager.GetMonitor", &selector)?;
        Ok(last(&reply.body().deserialize::<OwnedObjectPath>().unwrap(), '/').to_owned())
    }

    /// Every object: `{"card0_DP_1": {"Connector": {"Name": ...}}}`.
    pub fn objects(&self) -> Value {
        let reply = self.call("", "ObjectManager.GetManagedObjects", &()).unwrap();
        let objects: HashMap<OwnedObjectPath, Interfaces> = reply.body().deserialize().unwrap();
        objects
            .iter()
            .map(|(path, interfaces)| (last(path, '/'), interfaces_to_json(interfaces)))
            .collect()
    }

    pub fn start_mirror(&self) {
        let objects = self.objects();
        self.mirror.replace(objects);
    }

    pub fn mirror(&self) -> Value {
        self.mirror.borrow().clone()
    }

    pub fn next_signal(&self) -> Option<String> {
        while self.signals.borrow().is_empty() {
            self.receive()?;
        }
        self.signals.borrow_mut().pop_front()
    }

    /// Skips signals up to one that starts with these words, and returns that.
    #[track_caller]
    pub fn wait_for(&self, start: &str) -> String {
        let mut signals = std::iter::from_fn(|| self.next_signal());
        signals
            .find(|signal| signal.starts_with(start))
            .unwrap_or_else(|| panic!("no signal \"{start}\""))
    }

    pub fn take_signals(&self) -> Vec<String> {
        self.signals.take().into()
    }

    /// Applies a signal of the daemon to the mirror, and describes it in a line.
    fn note(&self, signal: &Message) -> Option<String> {
        let (header, body) = (signal.header(), signal.body());
        let mut mirror = self.mirror.borrow_mut();
        let join = |names: Vec<&str>| names.join(",");
        Some(match header.member()?.as_str() {
            "InterfacesAdded" => {
                let (path, added): (OwnedObjectPath, Interfaces) = body.deserialize().unwrap();
                for (name, properties) in interfaces_to_json(&added).as_object()? {
                    mirror[last(&path, '/')][name] = properties.clone();
                }
                format!(
                    "{} +{}",
                    last(&path, '/'),
                    join(added.keys().map(|name| last(name, '.')).collect())
                )
            }
            "InterfacesRemoved" => {
                let (path, removed): (OwnedObjectPath, Vec<&str>) = body.deserialize().unwrap();
                let removed: Vec<&str> = removed.iter().map(|name| last(name, '.')).collect();
                if let Some(interfaces) = mirror[last(&path, '/')].as_object_mut() {
                    interfaces.retain(|name, _| !removed.contains(&name.as_str()));
                }
                mirror
                    .as_object_mut()?
                    .retain(|_, object| object.as_object().is_some_and(|all| !all.is_empty()));
                format!("{} -{}", last(&path, '/'), join(removed))
            }
            "PropertiesChanged" => {
                let (name, changed, invalidated): (&str, Properties, Vec<&str>) =
                    body.deserialize().unwrap();
                assert!(invalidated.is_empty());
                let (object, name) = (last(header.path()?, '/'), last(name, '.'));
                let names = join(changed.keys().map(String::as_str).collect());
                if name == "Manager" {
                    return Some(format!("Manager: {names}"));
                }
                let before = mirror[object][name].clone();
                changed.iter().for_each(|(key, value)| mirror[object][name][key] = to_json(value));
                // An interface that is added repeats all its values, for the sake of plain proxies.
                let is_whole = before.as_object().is_some_and(|all| all.len() == changed.len());
                if is_whole && before == mirror[object][name] {
                    return None;
                }
                format!("{object} {name}: {names}")
            }
            "MonitorChanged" => {
                let (path, event, id): (OwnedObjectPath, &str, &str) = body.deserialize().unwrap();
                format!("{event} {} {id}", last(&path, '/'))
            }
            _ => return None,
        })
    }
}

fn last(name: &str, separator: char) -> &str {
    name.rsplit(separator).next().unwrap()
}

fn interfaces_to_json(interfaces: &Interfaces) -> Value {
    let properties = |properties: &Properties| {
        properties.iter().map(|(key, value)| (key, to_json(value))).collect::<Value>()
    };
    interfaces.iter().map(|(name, values)| (last(name, '.'), properties(values))).collect()
}

fn to_json(variant: &Variant) -> Value {
    match variant {
        Variant::U8(number) => json!(number),
        Variant::U32(number) => json!(number),
        Variant::U64(number) => json!(number),
        Variant::F64(number) => json!(number),
        Variant::Bool(flag) => json!(flag),
        Variant::Str(text) => json!(text.as_str()),
        Variant::ObjectPath(path) => json!(last(path, '/')),
        Variant::Variant(inner) => to_json(inner),
        Variant::Array(items) => items.iter().map(to_json).collect(),
        Variant::Structure(fields) => fields.fields().iter().map(to_json).collect(),
        Variant::Dict(entries) => {
            let entry = |(key, value): (&Variant, &Variant)| {
                (to_json(key).as_str().unwrap().to_owned(), to_json(value))
            };
            entries.iter().map(entry).collect::<Map<_, _>>().into()
        }
        other => panic!("the API has no value like {other:?}"),
    }
}
