//! Answers method calls.

use std::collections::BTreeMap;

use edidd_client::bus::reply::{Refusal, deliver, returning, standard, wants_reply};
use edidd_client::bus::{OBJECT_MANAGER, PEER, PROPERTIES, ROOT, element, path};
use edidd_hardware::inspect;
use edidd_state::select::{Names, SelectError, select};
use edidd_state::{Connector, Published};
use zbus::Message;
use zbus::message::{Header, Type};

use super::interfaces::{self, Interface};
use super::introspect;
use super::job::Job;
use super::members::{INTROSPECTABLE, METHODS, Method};
use super::property::Value;

/// What the daemon must do about a message.
pub enum Answer {
    Nothing,
    Reply(Message),
    /// The reply is due when everything has been read again.
    Rescan,
    /// The reply takes long to work out.
    Job(Job),
}

pub(super) fn own(name: &str, message: impl ToString) -> Refusal {
    Refusal(format!("org.edidd.Edid1.Error.{name}"), message.to_string())
}

pub fn answer(published: &Published, message: &Message) -> Answer {
    if message.message_type() != Type::MethodCall {
        return Answer::Nothing;
    }
    let header = message.header();
    let call = |object: Object| match (object.method(&header)?, object) {
        (Method::Rescan, _) => Ok(Answer::Rescan),
        // No other method has an effect.
        _ if !wants_reply(message) => Ok(Answer::Nothing),
        (Method::Decode, _) => Job::decode(message).map(Answer::Job),
        (Method::Match, _) => Job::match_tokens(message, &published.connectors).map(Answer::Job),
        (Method::GetDecoded, Object::Connector(connector)) => {
            Ok(Job::get_decoded(message, connector).map_or(Answer::Nothing, Answer::Job))
        }
        (Method::Diagnose, Object::Connector(connector)) => {
            Job::diagnose(message, connector, &published.connectors).map(Answer::Job)
        }
        (Method::GetUsableModes, Object::Connector(connector)) => {
            Job::usable_modes(message, connector, &published.connectors).map(Answer::Job)
        }
        (Method::Edit, Object::Connector(connector)) => {
            Job::edit(message, connector).map(Answer::Job)
        }
        (method, _) => Ok(at_once(message, object.call(method, message))),
    };
    Object::at(published, &header).and_then(call).unwrap_or_else(|it| at_once(message, Err(it)))
}

fn at_once(call: &Message, result: Result<Message, Refusal>) -> Answer {
    deliver(call, result).map_or(Answer::Nothing, Answer::Reply)
}

/// The empty reply to a call, if its caller wants one.
pub fn reply(call: &Message) -> Option<Message> {
    deliver(call, returning(call, &()))
}

pub fn refuse_waiting(call: &Message) -> Option<Message> {
    let method = call.header().member().map(ToString::to_string).unwrap_or_default();
    deliver(call, Err(standard("LimitsExceeded", format!("too many {method} calls are waiting"))))
}

/// The kinds of object that a path can name.
#[derive(Clone, Copy)]
enum Object<'a> {
    /// The path has only the `Peer` interface, which the specification requires at every path.
    Peer,
    /// The path is an ancestor of our root. This holds the name of its child on the way to the
    /// root.
    Parent(&'static str),
    Root(&'a Published),
    Connector(&'a Connector),
}

impl<'a> Object<'a> {
    fn at(published: &'a Published, header: &Header) -> Result<Self, Refusal> {
        let path = header.path().map_or("", |path| path.as_str());
        let connector = || {
            let last = path.strip_prefix(ROOT)?.strip_prefix('/')?;
            published
                .connectors
                .values()
                .find(|connector| element(connector.name()).eq(last.chars()))
        };
        match path {
            _ if header.interface().is_some_and(|name| name.as_str() == PEER) => Ok(Self::Peer),
            "/" => Ok(Self::Parent("org")),
            "/org" => Ok(Self::Parent("edidd")),
            "/org/edidd" => Ok(Self::Parent("Edid1")),
            ROOT => Ok(Self::Root(published)),
            _ => connector()
                .map(Self::Connector)
                .ok_or_else(|| standard("UnknownObject", "no such connector")),
        }
    }

    fn interfaces(self) -> Vec<Interface<'a>> {
        match self {
            Self::Peer | Self::Parent(_) => Vec::new(),
            Self::Root(published) => vec![Interface::Manager(published)],
            Self::Connector(connector) => Interface::all_of(connector),
        }
    }

    fn interface_names(self) -> Vec<&'static str> {
        let mut names = vec![PEER, INTROSPECTABLE, PROPERTIES];
        names.extend(matches!(self, Self::Root(_)).then_some(OBJECT_MANAGER));
        names.extend(self.interfaces().into_iter().map(Interface::name));
        names
    }

    fn method(self, header: &Header) -> Result<Method, Refusal> {
        let mut interfaces = self.interface_names();
        // A call need not name its interface.
        if let Some(named) = header.interface() {
            interfaces.retain(|name| *name == named.as_str());
            if interfaces.is_empty() {
                return Err(standard("UnknownInterface", format!("this object has no {named}")));
            }
        }
        let name = header.member().map_or("", |name| name.as_str());
        let method = METHODS
            .iter()
            .find(|(_, member)| member.name == name && interfaces.contains(&member.interface));
        let (method, member) =
            method.ok_or_else(|| standard("UnknownMethod", format!("no method {name}")))?;
        let signature: String = member.inputs.iter().map(|&(_, signature)| signature).collect();
        if header.signature().to_string_no_parens() != signature {
            return Err(standard("InvalidArgs", format!("{name} takes \"{signature}\"")));
        }
        Ok(*method)
    }

    /// The interface of that name, or all for an empty name.
    fn named(self, name: &str) -> Result<Vec<Interface<'a>>, Refusal> {
        if !name.is_empty() && !self.interface_names().contains(&name) {
            return Err(standard("UnknownInterface", "this object has no such interface"));
        }
        let is_named = |own: &Interface| name.is_empty() || own.name() == name;
        Ok(self.interfaces().into_iter().filter(is_named).collect())
    }

    fn property(self, interface: &str, property: &str) -> Result<Value<'a>, Refusal> {
        let interfaces = self.named(interface)?.into_iter();
        let mut values = interfaces.flat_map(|own| own.values(&|name| name == property));
        Ok(values.next().ok_or_else(|| standard("UnknownProperty", "no such property"))?.1)
    }

    /// Answers the methods that do not have to wait.
    fn call(self, method: Method, call: &Message) -> Result<Message, Refusal> {
        let body = call.body();
        match (method, self) {
            (Method::Ping, _) => returning(call, &()),
            (Method::Get, _) => {
                let (interface, property): (&str, &str) = body.deserialize()?;
                returning(call, &self.property(interface, property)?)
            }
            (Method::GetAll, _) => {
                let interfaces = self.named(body.deserialize()?)?.into_iter();
                returning(call, &BTreeMap::from_iter(interfaces.flat_map(Interface::all_values)))
            }
            (Method::Set, _) => {
                let (interface, property, _): (&str, &str, zbus::Variant) = body.deserialize()?;
                self.property(interface, property)?;
                Err(standard("PropertyReadOnly", "every property is read-only"))
            }
            (Method::GetMachineId, _) => returning(
                call,
                &zbus::fdo::machine_id().map_err(|error| standard("Failed", error.to_string()))?,
            ),
            (Method::Introspect, _) => {
                let xml =
                    introspect::xml(&self.interface_names(), &self.interfaces(), &self.children());
                returning(call, &xml.unwrap_or_default())
            }
            (Method::GetManagedObjects, Self::Root(Published { connectors, .. })) => {
                let object = |c: &'a Connector| (path(c.name()), interfaces::Managed(c));
                returning(call, &BTreeMap::from_iter(connectors.values().map(object)))
            }
            (Method::GetMonitor, Self::Root(Published { connectors, .. })) => {
                match select(connectors, body.deserialize()?, Names::Any) {
                    Ok(connector) => returning(call, &path(connector.name())),
                    Err(error @ SelectError::Ambiguous(..)) => Err(own("Ambiguous", error)),
                    Err(error) => Err(own("NotFound", error)),
                }
            }
            (Method::IsLit, Self::Connector(connector)) => {
                returning(call, &inspect::is_lit(connector).unwrap_or(connector.is_occupied()))
            }
            (
                Method::GetManagedObjects
                | Method::GetMonitor
                | Method::Match
                | Method::IsLit
                | Method::Decode
                | Method::GetDecoded
                | Method::Rescan
                | Method::Diagnose
                | Method::GetUsableModes
                | Method::Edit,
                _,
            ) => Err(standard("UnknownMethod", "this object has no such method")),
        }
    }

    fn children(self) -> Vec<String> {
        match self {
            Self::Parent(next) => vec![next.to_owned()],
            Self::Root(it) => it.connectors.keys().map(|name| element(name).collect()).collect(),
            Self::Peer | Self::Connector(_) => Vec::new(),
        }
    }
}
