//! The D-Bus API, which `dbus/*.xml` documents.

pub mod json;
pub mod mirror;
pub mod proxy;
pub mod reply;
mod socket;

use std::num::NonZeroUsize;
use std::time::Duration;

use edidd_state::ConnectorName;
use edidd_state::text::printable;
use zbus::message::{Flags, Type};
use zbus::{Address, Message, MessageStream, ObjectPath, fdo};

pub use crate::Bus;

pub const NAME: &str = "org.edidd.Edid1";
pub const ROOT: &str = "/org/edidd/Edid1";

pub const MANAGER: &str = "org.edidd.Edid1.Manager";
pub const CONNECTOR: &str = "org.edidd.Edid1.Connector";
pub const MONITOR: &str = "org.edidd.Edid1.Monitor";
pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
pub const OBJECT_MANAGER: &str = "org.freedesktop.DBus.ObjectManager";
pub const PEER: &str = "org.freedesktop.DBus.Peer";
/// The name and the interface of the bus itself.
pub const DRIVER: &str = "org.freedesktop.DBus";

/// This is the default timeout of libdbus.
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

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
    /// Why a call of the daemon failed.
    pub fn of_call(bus: Bus, error: zbus::Error) -> Self {
        match fdo::Error::from(error) {
            fdo::Error::ServiceUnknown(_) | fdo::Error::NameHasNoOwner(_) => Self::NoDaemon(bus),
            fdo::Error::InvalidArgs(why) => Self::Refused(printable(&why).into()),
            other => Self::Call(printable(&other.to_string()).into()),
        }
    }

    /// Whether the bus works and only the daemon is absent or slow, so that a client can wait for it.
    pub fn is_about_the_daemon(&self) -> bool {
        matches!(self, Self::NoDaemon(_) | Self::Call(_))
    }
}

impl Bus {
    fn address(self) -> zbus::Result<Address> {
        if self == Self::System { Address::system() } else { Address::session() }
    }
}

/// A connection, with all that it receives in the order of arrival: calls, signals and replies.
pub struct Endpoint {
    pub bus: Bus,
    pub connection: zbus::Connection,
    pub stream: MessageStream,
}

impl Endpoint {
    pub async fn open(bus: Bus) -> Result<Self, Error> {
        let connect = async {
            // One message can have tens of megabytes, so we queue only one. Further messages wait
            // in the bus, which has its own limits.
            socket::connect(bus.address()?)?
                .max_queued(NonZeroUsize::MIN)
                .build_message_stream()
                .await
        };
        let stream = connect.await.map_err(|error| Error::NoBus(bus, error))?;
        Ok(Self { bus, connection: (&stream).into(), stream })
    }

    /// Waits for the next message. It is safe to cancel.
    pub async fn receive(&mut self) -> Result<Message, Error> {
        let next = futures_util::StreamExt::next(&mut self.stream).await;
        next.and_then(Result::ok).ok_or(Error::Lost(self.bus))
    }

    pub async fn send(&self, messages: &[Message]) -> Result<(), Error> {
        self.connection.send_all(messages).await.map_err(|_| Error::Lost(self.bus))
    }

    pub async fn subscribe(&self, rule: &str) -> Result<(), Error> {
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
pub fn broadcast(message: &Message) -> Option<String> {
    let header = message.header();
    let is_broadcast = message.message_type() == Type::Signal && header.destination().is_none();
    header.member().filter(|_| is_broadcast).map(ToString::to_string)
}

pub fn error_text(error: &Message) -> String {
    printable(error.body().deserialize().unwrap_or("no reason given")).into_owned()
}

/// The last element of a connector's path.
pub fn element(name: &ConnectorName) -> impl Iterator<Item = char> {
    name.as_str().chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
}

pub fn path(name: &ConnectorName) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(ROOT.chars().chain(['/']).chain(element(name)).collect())
}
