//! `edidctl override serve`, which `edidd-admin.service` runs. It offers overrides on the bus as
//! `org.edidd.Admin1`, and ends when it has nothing to do.

mod consent;
mod desk;
mod methods;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use edidd_client::bus::{self, Bus, DRIVER, Endpoint};
use edidd_client::runtime;
use futures_util::future::LocalBoxFuture;
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
use tokio::sync::{Semaphore, watch};
use tokio::time::{Instant, sleep_until, timeout};
use zbus::Message;
use zbus::fdo::RequestNameFlags;
use zbus::message::Type;

use self::methods::{Service, too_many};
use crate::overrides::service::watch_files;
use crate::signals::Signals;
use crate::{Error, Log, systemd};

const NAME: &str = "org.edidd.Admin1";
const IDLE: Duration = Duration::from_secs(30);
const SEND_PATIENCE: Duration = Duration::from_secs(5);
const MAX_CALLS_PER_CALLER: usize = 8;

/// Dropping this cancels the caller's calls.
struct Caller {
    places: Arc<Semaphore>,
    presence: watch::Sender<()>,
}

pub fn run(log: Log) -> Result<(), Error> {
    use_files_as_root()?;
    let runtime = runtime::start()?;
    let signals = Signals::catch(&runtime)?;
    runtime.block_on(async {
        let mut link = Endpoint::open(Bus::System).await?;
        link.subscribe(&format!(
            "type='signal',sender='{DRIVER}',member='NameOwnerChanged',arg2=''"
        ))
        .await?;
        let service = Service::new(link.connection.clone(), log)?;
        serve(&mut link, &service, signals).await
    })
}

/// The unit starts us as a user of our own, with `CAP_SETUID` alone. We use that to become root for
/// files only, and then drop it. To systemd, the bus and other processes we stay an ordinary user,
/// and there is no way from here to any other id. It applies to the threads that start later.
fn use_files_as_root() -> Result<(), Error> {
    use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities};
    if rustix::process::geteuid().is_root() {
        return Ok(());
    }
    nix::unistd::setfsuid(0.into());
    let none = CapabilitySet::empty();
    set_capabilities(None, CapabilitySets { effective: none, permitted: none, inheritable: none })
        .map_err(|error| Error::of("cannot drop the capabilities", error))
}

async fn serve(link: &mut Endpoint, service: &Service, mut signals: Signals) -> Result<(), Error> {
    let (mut callers, mut files) =
        (BTreeMap::<String, Caller>::new(), watch_files().ready_chunks(1024));
    let mut tasks = FuturesUnordered::<LocalBoxFuture<Result<(), Error>>>::new();
    let connection = &service.connection;
    tasks.push(Box::pin(async {
        let owned = connection.request_name_with_flags(NAME, RequestNameFlags::DO_NOT_QUEUE).await;
        owned
            .map(|_| systemd::notify("READY=1"))
            .map_err(|error| Error::of(&format!("cannot own {NAME}"), error))
    }));
    let mut idle_at = Instant::now() + IDLE;
    loop {
        let is_idle = tasks.is_empty() && !service.desk.has_claims();
        let trial_end = service.desk.next_end();
        tokio::select! {
            biased;
            // The next start or `edidd-override.service` puts right whatever is left.
            () = signals.next() => break,
            Some(result) = tasks.next() => idle_at = result.map(|()| Instant::now() + IDLE)?,
            () = sleep_until(trial_end.unwrap_or(idle_at)), if trial_end.is_some() => {
                service.desk.forget_next_end();
                tasks.push(service.expire().map(Ok).boxed_local());
            }
            message = link.receive() => {
                let message = message?;
                if message.message_type() == Type::MethodCall {
                    let sender = message.header().sender().map(ToString::to_string).unwrap_or_default();
                    let caller = callers.entry(sender).or_insert_with(Caller::new);
                    tasks.push(caller.call(service, message).boxed_local());
                } else if let Some(name) = departed(&message).filter(|name| callers.remove(name).is_some()) {
                    tasks.push(service.forget(name).map(Ok).boxed_local());
                }
            }
            () = async {}, if is_idle && service.is_ending.get() => break,
            Some(_) = files.next() => tasks.push(service.announce().map(Ok).boxed_local()),
            // In this order, systemd starts us again for a call that comes later, and we still answer
            // one that came earlier.
            () = sleep_until(idle_at), if is_idle => {
                service.is_ending.set(true);
                systemd::notify("STOPPING=1");
                tasks.push(connection.release_name(NAME).map(|_| Ok(())).boxed_local());
            }
        }
    }
    Ok(())
}

fn departed(message: &Message) -> Option<String> {
    let is_news = bus::is_from(message, DRIVER) && bus::broadcast(message)? == "NameOwnerChanged";
    let (name, _, new): (String, String, String) = message.body().deserialize().ok()?;
    (is_news && new.is_empty()).then_some(name)
}

impl Caller {
    fn new() -> Self {
        Self {
            places: Semaphore::new(MAX_CALLS_PER_CALLER).into(),
            presence: watch::Sender::new(()),
        }
    }

    fn call<'a>(
        &self,
        service: &'a Service,
        call: Message,
    ) -> impl Future<Output = Result<(), Error>> + use<'a> {
        let (place, mut presence) =
            (Arc::clone(&self.places).try_acquire_owned(), self.presence.subscribe());
        async move {
            let result = match place {
                Ok(_place) => tokio::select! {
                    biased;
                    _ = presence.changed() => return Ok(()),
                    result = service.answer(&call) => result,
                },
                Err(_) => Err(too_many()),
            };
            let Some(reply) = bus::reply::deliver(&{ call }, result) else { return Ok(()) };
            // Clients that read no replies can make the bus stop reading from us. Only a new start ends that.
            let sent = timeout(SEND_PATIENCE, service.connection.send(&reply)).await;
            Ok(sent.map(drop).map_err(|_| bus::Error::Stalled)?)
        }
    }
}
