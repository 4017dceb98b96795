//! The replies of the two services.

use zbus::message::Flags;
use zbus::{DynamicType, Message};

/// The system bus disconnects a sender whose message exceeds 32 MiB, and the reply for a crafted
/// EDID can be that large.
pub const MAX_REPLY: usize = 16 << 20;

/// A D-Bus error: its name and its message.
pub struct Refusal(pub String, pub String);

pub fn standard(name: &str, message: impl ToString) -> Refusal {
    Refusal(format!("org.freedesktop.DBus.Error.{name}"), message.to_string())
}

pub fn invalid(why: impl ToString) -> Refusal {
    standard("InvalidArgs", why)
}

impl From<zbus::Error> for Refusal {
    fn from(error: zbus::Error) -> Self {
        standard("Failed", error)
    }
}

pub fn wants_reply(call: &Message) -> bool {
    !call.primary_header().flags().contains(Flags::NO_REPLY_EXPECTED)
}

/// The message to send, if the caller wants one.
pub fn deliver(call: &Message, result: Result<Message, Refusal>) -> Option<Message> {
    if !wants_reply(call) {
        return None;
    }
    result.or_else(|Refusal(name, text)| Message::error(&call.header(), name).build(&text)).ok()
}

pub fn returning(
    call: &Message,
    body: &(impl serde::Serialize + DynamicType),
) -> Result<Message, Refusal> {
    let reply = Message::method_return(&call.header()).build(body)?;
    if reply.data().len() > MAX_REPLY {
        return Err(standard("LimitsExceeded", "the reply is too large for the bus"));
    }
    Ok(reply)
}
