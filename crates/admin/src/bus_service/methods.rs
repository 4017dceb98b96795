//! The methods of `org.edidd.Admin1.Overrides`. Each checks its arguments and then its caller, before
//! it touches anything.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use edidd_client::bus::json::{Dictionary, to_dictionary};
use edidd_client::bus::proxy::ManagerProxy;
use edidd_client::bus::reply::{Refusal, invalid, returning, standard};
use edidd_client::bus::{DRIVER, PEER, PROPERTIES};
use edidd_client::{Lasting, Listed};
use edidd_codec::edid::framing::MAX_LEN;
use edidd_hardware::drm::{self, sysfs};
use edidd_state::ConnectorName;
use edidd_state::decoded::Decoded;
use tokio::sync::{Mutex, Semaphore};
use zbus::{Connection, Message, Variant};

use super::consent::{self, Subject};
use super::desk::{Desk, State, on_thread};
use crate::overrides::apply::TRIAL;
use crate::overrides::host::observe;
use crate::overrides::remove::{Removal, nothing_on};
use crate::overrides::trials::Attempt;
use crate::overrides::{self, System, checks, list, service};
use crate::{Error, Log, systemd};

const PATH: &str = "/org/edidd/Admin1";
const INTERFACE: &str = "org.edidd.Admin1.Overrides";
const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";
/// One user can open many connections, so this limit is apart from that of each caller.
const MAX_CALLS_PER_USER: usize = 32;
/// This is the room for the arguments beside the EDID.
const MAX_REST: usize = 4096;
const RESCAN_PATIENCE: Duration = Duration::from_secs(3);

pub fn too_many() -> Refusal {
    standard("LimitsExceeded", "too many of your calls are waiting")
}

fn own(name: &str, message: impl ToString) -> Refusal {
    Refusal(format!("org.edidd.Admin1.Error.{name}"), message.to_string())
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::NotFound(_) => own("NotFound", error),
            Error::Busy(_) => own("Busy", error),
            Error::NoTrial(_) => own("NoTrial", error),
            _ => own("Failed", error),
        }
    }
}

pub struct Service {
    pub connection: Connection,
    pub desk: Desk,
    pub is_ending: Cell<bool>,
    log: Log,
    users: RefCell<BTreeMap<u32, Arc<Semaphore>>>,
    /// The list as the last `Changed` left it. Its lock lets only one thread read the list at a time.
    announced: Mutex<Vec<Listed>>,
}

impl Service {
    pub fn new(connection: Connection, log: Log) -> Result<Self, Error> {
        let (desk, announced) = (Desk::open()?, read_list()?.into());
        Ok(Self {
            connection,
            desk,
            is_ending: false.into(),
            log,
            users: RefCell::default(),
            announced,
        })
    }

    pub async fn answer(&self, call: &Message) -> Result<Message, Refusal> {
        let (header, body) = (call.header(), call.body());
        let [path, interface, member, bus_name] = [
            header.path().map(|it| it.as_str()),
            header.interface().map(|it| it.as_str()).or(Some(INTERFACE)),
            header.member().map(|it| it.as_str()),
            header.sender().map(|it| it.as_str()),
        ]
        .map(Option::unwrap_or_default);
        match (interface, member) {
            (PEER, "Ping") => return returning(call, &()),
            (INTROSPECTABLE, "Introspect") => return returning(call, &introspection(path)),
            _ if path != PATH => return Err(standard("UnknownObject", "no such object")),
            (PROPERTIES, "GetAll") => return returning(call, &Dictionary::new()),
            (INTERFACE, _) if body.len() <= MAX_LEN + MAX_REST => {}
            (INTERFACE, _) => return Err(too_large()),
            _ => return Err(standard("UnknownMethod", "no such method")),
        }
        let ask = self.connection.call_method(
            Some(DRIVER),
            "/org/freedesktop/DBus",
            Some(DRIVER),
            "GetConnectionUnixUser",
            &bus_name,
        );
        let caller = Subject { bus_name, uid: ask.await?.body().deserialize()? };
        let new = || Semaphore::new(MAX_CALLS_PER_USER).into();
        let places = Arc::clone(self.users.borrow_mut().entry(caller.uid).or_insert_with(new));
        let _place = places.try_acquire().map_err(|_| too_many())?;
        match (member, &*header.signature().to_string_no_parens()) {
            ("Try", "saya{sv}") => {
                returning(call, &self.try_edid(&caller, body.deserialize()?).await?)
            }
            ("Keep", "ss") => returning(call, &self.keep(&caller, body.deserialize()?).await?),
            ("Revert", "s") => returning(call, &self.revert(&caller, body.deserialize()?).await?),
            ("Remove", "sa{sv}") => {
                returning(call, &self.remove(&caller, body.deserialize()?).await?)
            }
            ("List", "") => {
                let _turn = self.announced.lock().await;
                returning(
                    call,
                    &Vec::from_iter(on_thread(read_list).await?.iter().map(to_dictionary)),
                )
            }
            ("Try" | "Keep" | "Revert" | "Remove" | "List", _) => {
                Err(invalid(format!("{member} takes other arguments")))
            }
            _ => Err(standard("UnknownMethod", "no such method")),
        }
    }

    async fn try_edid(
        &self,
        caller: &Subject<'_>,
        (selector, edid, options): (&str, &[u8], Options<'_>),
    ) -> Result<Dictionary, Refusal> {
        let [enable, any_monitor] = flags(&options, ["enable", "any_monitor"])?;
        if edid.len() > MAX_LEN {
            return Err(too_large());
        } else if self.is_ending.get() {
            return Err(own("Busy", "the service was just ending, so call again"));
        }
        let name = connector(selector)?;
        let read = name.clone();
        let shown = on_thread(move || Ok(sysfs::read_edid(&read).unwrap_or_default())).await?;
        caller.may(&self.connection, consent::TEMPORARY, Some(&name)).await?;

        let decoded = Decoded::new(edid, false).map_err(|why| own("InvalidEdid", why))?;
        let usable = checks::was_read(&decoded, name.as_str()).map_err(|it| it.to_string());
        usable.and_then(|()| checks::loadable(edid)).map_err(|why| own("InvalidEdid", why))?;
        let (attempt, owner) =
            (Attempt { edid: edid.into(), enable, any_monitor, shown }, caller.bus_name.to_owned());
        let news = format!("{name}: uid {} has put an override on trial", caller.uid);
        let trial = self.change(news, move |state| {
            overrides::check_access()?;
            if systemd::is_supervising() {
                service::wait_until_started()
            } else {
                service::start()
            }?;
            state.lock_connector(&name)?;
            let (request, loaded) =
                state.trials.start(&mut state.system, &owner, &name, &attempt)?;
            let info = drm::ports::of(std::slice::from_ref(&name));
            let warnings = info
                .iter()
                .flat_map(|it| checks::after_loading(&decoded, it, request.enable, &loaded));
            Ok((Vec::from_iter(warnings), loaded.awaits_docking, std::time::Instant::now()))
        });
        let (warnings, is_pending, start) = trial.await?;
        let seconds = TRIAL.saturating_sub(start.elapsed()).as_secs_f64().round() as u32;
        let keys = [
            ("warnings", warnings.into()),
            ("seconds", seconds.into()),
            ("pending", is_pending.into()),
        ];
        Ok(keys.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    /// The consent to the trial covers any term but the persistent one.
    async fn keep(
        &self,
        caller: &Subject<'_>,
        (selector, word): (&str, &str),
    ) -> Result<(), Refusal> {
        let lasting = Lasting::WORDS.into_iter().find(|it| it.1 == word);
        let (lasting, word) =
            lasting.ok_or_else(|| invalid("the second argument is caller, boot or persistent"))?;
        let (name, owner) = (self.claimed(caller, selector).await?, caller.bus_name.to_owned());
        if lasting == Lasting::Persistent {
            let extend = |time| {
                let (name, owner) = (name.clone(), owner.clone());
                self.desk.work(move |it| it.trials.extend(&mut it.system, &owner, &name, time))
            };
            // The user has seen the picture, so the countdown waits for the password.
            extend(consent::PATIENCE + TRIAL).await?;
            if let Err(refusal) =
                caller.may(&self.connection, consent::PERSISTENT, Some(&name)).await
            {
                return extend(TRIAL).await.map_err(Refusal::from).and(Err(refusal));
            }
        }
        let news = format!("{name}: uid {} has kept the override ({word})", caller.uid);
        self.change(news, move |it| it.trials.keep(&mut it.system, &owner, &name, lasting)).await
    }

    async fn revert(&self, caller: &Subject<'_>, selector: &str) -> Result<(), Refusal> {
        let (name, owner) = (self.claimed(caller, selector).await?, caller.bus_name.to_owned());
        let news = format!("{name}: uid {} has reverted the override", caller.uid);
        self.change(news, move |it| it.trials.revert(&mut it.system, &owner, &name)).await
    }

    /// A caller that has tried nothing is refused without any work.
    async fn claimed(&self, caller: &Subject<'_>, selector: &str) -> Result<ConnectorName, Error> {
        let name = connector(selector)?;
        if self.desk.has_claim_of(caller.bus_name).await {
            Ok(name)
        } else {
            Err(Error::NoTrial(name))
        }
    }

    async fn remove(
        &self,
        caller: &Subject<'_>,
        (selector, options): (&str, Options<'_>),
    ) -> Result<(), Refusal> {
        let [only_temporary, is_all] =
            flags(&options, ["temporary", "all"])?.map(|it| it == Some(true));
        if is_all && (only_temporary || !selector.is_empty()) {
            return Err(invalid(
                "the option `all` goes with an empty selector and no other option",
            ));
        }
        let name =
            if only_temporary { Some(connector(selector)?) } else { connector(selector).ok() };
        let action = if only_temporary { consent::TEMPORARY } else { consent::PERSISTENT };
        caller.may(&self.connection, action, name.as_ref()).await?;

        let (selector, log) =
            (name.as_ref().map_or(selector, ConnectorName::as_str).to_owned(), self.log);
        self.change(
            format!("uid {} has removed an override", caller.uid),
            move |State { system, .. }| {
                let mut removal = Removal::default();
                let mut result = match &name {
                    _ if is_all => removal.all(system).pop().map_or(Ok(()), Err),
                    Some(name) if only_temporary => removal.of_temporary(system, name),
                    Some(name) => removal.of_connector(system, name, false),
                    None => Ok(()),
                };
                if result.is_ok() && removal.changes.is_empty() && !is_all {
                    result = removal.as_listed(system, &selector);
                }
                removal.changes.iter().chain(&removal.warnings).for_each(|line| log(line));
                match name {
                    _ if result.is_err() || is_all || !removal.changes.is_empty() => result,
                    Some(name) => Err(nothing_on(&observe(system)?, &name)),
                    None => {
                        Err(Error::NotFound("no connector and no override has that name".into()))
                    }
                }
            },
        )
        .await
    }

    pub async fn expire(&self) {
        self.clear_up(|it| Ok(it.trials.expire(&mut it.system))).await;
    }

    pub async fn forget(&self, caller: String) {
        if self.desk.has_claim_of(&caller).await {
            self.clear_up(move |it| Ok(it.trials.forget(&mut it.system, &caller))).await;
        }
    }

    async fn clear_up(
        &self,
        work: impl FnOnce(&mut State) -> Result<Vec<Error>, Error> + Send + 'static,
    ) {
        let failures = self.desk.work(work).await.unwrap_or_else(|failure| vec![failure]);
        failures.iter().for_each(|failure| (self.log)(failure));
        self.publish().await;
    }

    async fn change<T: Send + 'static>(
        &self,
        news: String,
        work: impl FnOnce(&mut State) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Refusal> {
        let log = self.log;
        let result = self.desk.work(move |state| work(state).inspect(|_| log(&news))).await;
        self.publish().await;
        Ok(result?)
    }

    /// After this, the daemon's properties show a change too.
    async fn publish(&self) {
        let rescan = async { ManagerProxy::new(&self.connection).await?.rescan_if_running().await };
        tokio::time::timeout(RESCAN_PATIENCE, rescan).await.ok();
        self.announce().await;
    }

    pub async fn announce(&self) {
        let mut announced = self.announced.lock().await;
        if let Some(list) = on_thread(read_list).await.ok().filter(|list| *list != *announced) {
            *announced = list;
            self.connection.emit_signal(None::<&str>, PATH, INTERFACE, "Changed", &()).await.ok();
        }
    }
}

type Options<'a> = BTreeMap<&'a str, Variant<'a>>;

/// An unknown option is refused, since ignoring it could change more than the caller meant.
fn flags<const N: usize>(
    options: &Options,
    known: [&str; N],
) -> Result<[Option<bool>; N], Refusal> {
    match options
        .iter()
        .all(|(key, value)| known.contains(key) && matches!(value, Variant::Bool(_)))
    {
        true => Ok(known.map(|key| options.get(key).map(|value| *value == Variant::Bool(true)))),
        false => {
            Err(invalid(format!("the options are {}, and each is a boolean", known.join(" and "))))
        }
    }
}

fn connector(selector: &str) -> Result<ConnectorName, Error> {
    let mut names = drm::connectors().unwrap_or_default();
    names.retain(|name| {
        [name.as_str(), name.short()].iter().any(|it| it.eq_ignore_ascii_case(selector))
    });
    match &names[..] {
        [name] => Ok(name.clone()),
        [] => Err(Error::NotFound("no such connector (name one as DP-1 or card0-DP-1)".into())),
        [name, ..] => Err(Error::NotFound(format!(
            "several cards have that connector, so name one as {name}"
        ))),
    }
}

fn read_list() -> Result<Vec<Listed>, Error> {
    Ok(list::all(&observe(&mut System::default())?))
}

fn too_large() -> Refusal {
    own(
        "TooLarge",
        format!("an EDID may have at most {MAX_LEN} bytes, and the other arguments {MAX_REST}"),
    )
}

/// Each ancestor of our object has the next one as its child.
fn introspection(path: &str) -> String {
    let rest =
        PATH.strip_prefix(path.trim_end_matches('/')).and_then(|rest| rest.strip_prefix('/'));
    match rest.and_then(|rest| rest.split('/').next()) {
        _ if path == PATH => include_str!("interface.xml").into(),
        Some(child) => format!(r#"<node><node name="{child}"/></node>"#),
        None => "<node/>".into(),
    }
}
