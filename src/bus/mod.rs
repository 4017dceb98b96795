//! The D-Bus API, which `dbus/*.xml` documents.

pub mod mirror;
#[cfg(feature = "programs")]
pub mod server;
mod socket;

use std::num::NonZeroUsize;

use zbus::message::{Flags, Type};
use zbus::{Address, Message, MessageStream, ObjectPath};

use crate::model::ConnectorName;

pub const NAME: &str = "org.edidd.Edid1";
const ROOT: &str = "/org/edidd/Edid1";

const MANAGER: &str = "org.edidd.Edid1.Manager";
const CONNECTOR: &str = "org.edidd.Edid1.Connector";
const MONITOR: &str = "org.edidd.Edid1.Monitor";
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const OBJECT_MANAGER: &str = "org.freedesktop.DBus.ObjectManager";
const PEER: &str = "org.freedesktop.DBus.Peer";
/// The name and the interface of the bus itself.
pub const DRIVER: &str = "org.freedesktop.DBus";

/// The bus on which the daemon serves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// The installed daemon is on the system bus.
    System,
    /// A daemon that was started with `--session` is on the session bus.
    Session,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot reach the {0} bus: {1}")]
    NoBus(Bus, zbus::Error),
    #[error("lost the connection to the {0} bus")]
    Lost(Bus),
    #[error(
        "the bus has stopped reading the daemon's messages, which happens when a client leaves many replies unread"
    )]
    Stalled,
    #[error("the daemon is not running on the {0} bus (start edidd)")]
    NoDaemon(Bus),
    #[error("the name {NAME} is taken: another edidd is running")]
    NameTaken,
    #[error(
        "cannot own {NAME}: {0} (install the bus policy and run as edidd or root, or use --session)"
    )]
    NameRefused(String),
    #[error("the daemon did not answer: {0}")]
    Call(String),
    #[error("the daemon refused the call: {0}")]
    Refused(String),
    #[error("on the bus: {0}")]
    Other(#[from] zbus::Error),
}

impl Error {
    /// Whether the bus works and only the daemon is absent or slow, so that a client can wait for it.
    pub fn is_about_the_daemon(&self) -> bool {
        matches!(self, Self::NoDaemon(_) | Self::Call(_))
    }
}

impl std::fmt::Display for Bus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::System { "system" } else { "session" })
    }
}

/// A connection, with all that it receives in the order of arrival: calls, signals and replies.
pub struct Endpoint {
    bus: Bus,
    connection: zbus::Connection,
    stream: MessageStream,
}

impl Endpoint {
    pub async fn open(bus: Bus) -> Result<Self, Error> {
        let connect = async {
            let address = if bus == Bus::System { Address::system() } else { Address::session() };
            // One message can have tens of megabytes, so we queue only one. Further messages wait
            // in the bus, which has its own limits.
            socket::connect(address?)?.max_queued(NonZeroUsize::MIN).build_message_stream().await
        };
        let stream = connect.await.map_err(|error| Error::NoBus(bus, error))?;
        Ok(Self { bus, connection: (&stream).into(), stream })
    }

    /// Waits for the next message. It is safe to cancel.
    pub async fn receive(&mut self) -> Result<Message, Error> {
        let next = futures_util::StreamExt::next(&mut self.stream).await;
        next.and_then(Result::ok).ok_or(Error::Lost(self.bus))
    }

    async fn send(&self, messages: &[Message]) -> Result<(), Error> {
        self.connection.send_all(messages).await.map_err(|_| Error::Lost(self.bus))
    }

    async fn subscribe(&self, rule: &str) -> Result<(), Error> {
        let call = driver_call("AddMatch").with_flags(Flags::NO_REPLY_EXPECTED).build(&rule)?;
        self.send(&[call]).await
    }
}

pub fn driver_call(member: &'static str) -> zbus::message::Builder<'static> {
    Message::method_call("/org/freedesktop/DBus", member).destination(DRIVER).interface(DRIVER)
}

pub fn is_reply(call: &Message, message: &Message) -> bool {
    matches!(message.message_type(), Type::MethodReturn | Type::Error)
        && message.header().reply_serial() == Some(call.primary_header().serial_num())
}

pub fn is_from(message: &Message, sender: &str) -> bool {
    message.header().sender().is_some_and(|name| name.as_str() == sender)
}

/// Returns the member's name if this signal went to all subscribers. We ignore other signals,
/// because anyone can send one directly to our connection and bypass its match rules.
fn broadcast(message: &Message) -> Option<String> {
    let header = message.header();
    let is_broadcast = message.message_type() == Type::Signal && header.destination().is_none();
    header.member().filter(|_| is_broadcast).map(ToString::to_string)
}

fn error_text(error: &Message) -> String {
    crate::text::printable(error.body().deserialize().unwrap_or("no reason given")).into_owned()
}

/// The last element of a connector's path.
fn element(name: &ConnectorName) -> impl Iterator<Item = char> {
    name.as_str().chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
}

fn path(name: &ConnectorName) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(ROOT.chars().chain(['/']).chain(element(name)).collect())
}
