//! Carries out the service's changes one at a time, on a thread, since each can take seconds.

use std::collections::BTreeMap;
use std::fs::File;
use std::sync::Arc;

use edidd_state::ConnectorName;
use tokio::sync::{Mutex, watch};
use tokio::time::Instant;

use crate::Error;
use crate::overrides::host::upkeep;
use crate::overrides::trials::{Trials, busy};
use crate::overrides::{self, Holder, System};

pub struct Desk {
    /// Its lock is fair, so the changes are made in the order in which they were asked for.
    state: Arc<Mutex<State>>,
    outlook: watch::Sender<Outlook>,
}

pub struct State {
    pub system: System,
    pub trials: Trials,
    /// These keep `edidctl override apply` waiting during a trial.
    connector_locks: BTreeMap<ConnectorName, File>,
    _holder: Holder,
}

/// What the last change has left.
#[derive(Default)]
struct Outlook {
    has_claims: bool,
    next_end: Option<Instant>,
}

impl State {
    pub fn lock_connector(&mut self, name: &ConnectorName) -> Result<(), Error> {
        if !self.connector_locks.contains_key(name) {
            let lock = overrides::try_lock_connector(name)?.ok_or_else(|| busy(name))?;
            self.connector_locks.insert(name.clone(), lock);
        }
        Ok(())
    }
}

impl Desk {
    pub fn open() -> Result<Self, Error> {
        let (mut system, _lock) = (System::default(), overrides::lock(|| ())?);
        upkeep(&mut system)?;
        let holder = Holder::new()?;
        let state = State {
            system,
            trials: Trials::new(holder.id),
            connector_locks: BTreeMap::new(),
            _holder: holder,
        };
        Ok(Self { state: Mutex::new(state).into(), outlook: watch::Sender::default() })
    }

    /// Once the work has started, it runs to its end even if this future is dropped.
    pub async fn work<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut State) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (mut state, outlook) =
            (Arc::clone(&self.state).lock_owned().await, self.outlook.clone());
        on_thread(move || {
            let state = &mut *state;
            let result = overrides::lock(|| ())
                .and_then(|_lock| upkeep(&mut state.system).and_then(|()| work(state)));
            state.connector_locks.retain(|name, _| state.trials.is_on_trial(name));
            let next_end =
                state.trials.next_end_in(&state.system).map(|time| Instant::now() + time);
            outlook.send_replace(Outlook {
                has_claims: state.trials.callers().next().is_some(),
                next_end,
            });
            result
        })
        .await
    }

    /// Waits for the work that has been asked for so far.
    pub async fn has_claim_of(&self, caller: &str) -> bool {
        self.state.lock().await.trials.callers().any(|it| it == caller)
    }

    pub fn has_claims(&self) -> bool {
        self.outlook.borrow().has_claims
    }

    pub fn next_end(&self) -> Option<Instant> {
        self.outlook.borrow().next_end
    }

    /// The next piece of work finds it out again.
    pub fn forget_next_end(&self) {
        self.outlook.send_modify(|it| it.next_end = None);
    }
}

pub async fn on_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| Error::of("the work was cut off", error))?
}
