//! The daemon's connection, which survives clients that never read their replies.
//!
//! dbus-daemon counts the replies that wait for such a client against their sender. At 127 MiB it
//! stops reading anything from that sender, including signals. Only a new connection ends that. The
//! new connection takes over the bus name with no gap, so to clients it looks like a restart.

use std::time::Duration;

use edidd_client::bus::{
    Bus, DRIVER, Endpoint, Error, NAME, PEER, ROOT, driver_call, error_text, is_from, is_reply,
};
use tokio::time::{Instant, timeout, timeout_at};
use zbus::Message;
use zbus::fdo::{RequestNameFlags, RequestNameReply};
use zbus::message::{Flags, Type};

use super::logind;

/// Until this much has been sent, the bus has no cause to stop reading.
const SAFE_BYTES: usize = 32 << 20;
const PATIENCE: Duration = Duration::from_secs(2);
const HANDOVER: Duration = Duration::from_secs(25);

pub struct Connection {
    link: Endpoint,
    /// The request for the name, until the bus has answered it.
    name_request: Option<Message>,
    sent_bytes: usize,
    /// A call to the bus, with a count. The call's reply proves that the bus has read that many of
    /// the signals in `unconfirmed`.
    probe: Option<(Message, usize)>,
    /// Whether anything was sent after the last probe.
    needs_probe: bool,
    /// The signals that the bus may not have read.
    unconfirmed: Vec<Message>,
    last_heard: Instant,
    /// Whether a write has timed out. Later signals are then only queued for the next connection.
    is_stalled: bool,
}

pub enum Incoming {
    /// We now own the name. Calls that were waiting for the name may have arrived before this.
    NameOwned,
    Message(Message),
}

impl Connection {
    pub async fn open(bus: Bus) -> Result<Self, Error> {
        let link = Endpoint::open(bus).await?;
        if bus == Bus::System {
            logind::subscribe(&link).await?;
        }
        let (unconfirmed, last_heard) = (Vec::new(), Instant::now());
        Ok(Self {
            link,
            name_request: None,
            sent_bytes: 0,
            probe: None,
            needs_probe: false,
            unconfirmed,
            last_heard,
            is_stalled: false,
        })
    }

    /// Asks for the name, so that nobody can take it over.
    pub async fn request_name(&mut self) -> Result<(), Error> {
        let call = driver_call("RequestName").build(&(NAME, RequestNameFlags::DO_NOT_QUEUE))?;
        self.link.send(std::slice::from_ref(self.name_request.insert(call))).await
    }

    /// This is safe to cancel. Call [`Connection::send`] after it, even if there is nothing to
    /// send.
    pub async fn receive(&mut self) -> Result<Incoming, Error> {
        let message = match self.probe {
            _ if self.is_stalled => return Err(Error::Stalled),
            Some(_) => timeout_at(self.last_heard + PATIENCE, self.link.receive())
                .await
                .map_err(|_| Error::Stalled)??,
            None => self.link.receive().await?,
        };
        self.last_heard = Instant::now();
        let answers = |call: &Message| is_reply(call, &message) && is_from(&message, DRIVER);
        if let Some((_, read)) = self.probe.take_if(|(probe, _)| answers(probe)) {
            self.unconfirmed.drain(..read);
        }
        if self.name_request.take_if(|request| answers(request)).is_none() {
            return Ok(Incoming::Message(message));
        }
        match message.body().deserialize() {
            _ if message.message_type() == Type::Error => {
                Err(Error::NameRefused(error_text(&message)))
            }
            Ok(RequestNameReply::PrimaryOwner) => Ok(Incoming::NameOwned),
            _ => Err(Error::NameTaken),
        }
    }

    pub async fn send(&mut self, mut messages: Vec<Message>) -> Result<(), Error> {
        let len = messages.iter().map(|message| message.data().len()).sum();
        self.sent_bytes = self.sent_bytes.saturating_add(len);
        if self.sent_bytes < SAFE_BYTES {
            return self.link.send(&messages).await;
        }
        let signals = messages.iter().filter(|message| message.message_type() == Type::Signal);
        self.unconfirmed.extend(signals.cloned());
        self.needs_probe |= !messages.is_empty();
        if self.probe.is_none() && std::mem::take(&mut self.needs_probe) {
            let probe = driver_call("GetId").build(&())?;
            messages.push(probe.clone());
            (self.probe, self.last_heard) = (Some((probe, self.unconfirmed.len())), Instant::now());
        }
        if !self.is_stalled {
            match timeout(PATIENCE, self.link.send(&messages)).await {
                Ok(sent) => sent?,
                Err(_) => self.is_stalled = true,
            }
        }
        Ok(())
    }

    /// Recovers from [`Error::Stalled`] by replacing the connection.
    pub async fn reconnect(&mut self) -> Result<(), Error> {
        let next = Self::open(self.link.bus).await?;
        // Waiting in the name's queue makes this connection its owner as the old one closes.
        let queue = driver_call("RequestName").build(&(NAME, RequestNameFlags::empty()))?;
        next.link.send(&[queue]).await?;
        let Self { link: old, unconfirmed, .. } = std::mem::replace(self, next);
        old.connection.close().await.ok();
        drop(old.stream);

        let bus = self.link.bus;
        timeout(HANDOVER, self.name_acquired()).await.map_err(|_| Error::Lost(bus))??;
        self.send(unconfirmed).await
    }

    async fn name_acquired(&mut self) -> Result<(), Error> {
        const POKE: Duration = Duration::from_millis(50);
        loop {
            match timeout(POKE, self.link.receive()).await {
                Ok(message) => {
                    let message = message?;
                    if message.header().member().is_some_and(|it| it.as_str() == "NameAcquired")
                        && is_from(&message, DRIVER)
                        && message.body().deserialize().is_ok_and(|name: &str| name == NAME)
                    {
                        return Ok(());
                    }
                }
                // The bus notices that the old connection has closed only when it writes to it.
                Err(_) => {
                    let poke = Message::method_call(ROOT, "Ping").destination(NAME).interface(PEER);
                    let poke = poke.with_flags(Flags::NO_REPLY_EXPECTED | Flags::NO_AUTO_START);
                    self.link.send(&[poke.build(&())?]).await?;
                }
            }
        }
    }
}
