//! Hears of the end of a suspend, during which monitors are swapped with no event.

use zbus::Message;

use super::{Error, Link, broadcast};

const RULE: &str = "type='signal',sender='org.freedesktop.login1',\
    interface='org.freedesktop.login1.Manager',member='PrepareForSleep'";

/// `link` must be to the system bus, and have no other subscription.
pub async fn subscribe(link: &Link) -> Result<(), Error> {
    link.subscribe(RULE).await
}

pub fn is_resume(message: &Message) -> bool {
    broadcast(message).as_deref() == Some("PrepareForSleep")
        && message.body().deserialize().is_ok_and(|going_to_sleep: bool| !going_to_sleep)
}
