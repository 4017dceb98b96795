//! Seeded sequences of calls on the bus service, with callers that vanish or compete for a port, and
//! with the service being killed at any step.

use std::collections::BTreeMap;

use edidd_admin::Error;
use edidd_admin::overrides::files::holder_path;
use edidd_admin::overrides::host::{observe, upkeep};
use edidd_admin::overrides::remove::Removal;
use edidd_admin::overrides::stored::Term;
use edidd_admin::overrides::trials::{Attempt, Lasting, Trials};
use fastrand::Rng;

use crate::expected::{Expected, shown};
use crate::kernel::{OWN_PORTS, Setup};
use crate::scenario::{Action, Scenario, Socket, edid};

const CALLERS: [&str; 2] = [":1.1", ":1.2"];
const FILES: [&str; 2] = ["own-1", "own-2"];

#[derive(Debug, Clone, Copy)]
enum Call {
    Try(&'static str),
    Keep(Lasting),
    Revert,
    Remove,
    Leave,
    Wait(u64),
    Kill,
}

/// What the manual promises for one port.
#[derive(Debug, Default)]
struct Promise {
    /// Its caller, its EDID and its end.
    trial: Option<(&'static str, &'static str, u64)>,
    /// The confirmed overrides, oldest first, each with the caller that holds it.
    kept: Vec<(&'static str, Option<&'static str>)>,
}

struct Run {
    machine: Scenario,
    trials: Trials,
    starts: u32,
    promises: BTreeMap<Socket, Promise>,
}

impl Run {
    /// Starts the service, after the last one has died.
    fn start(&mut self) {
        self.starts += 1;
        let kernel = &mut self.machine.kernel;
        kernel.files.insert(holder_path(self.starts), Vec::new());
        kernel.locked = Some(holder_path(self.starts));
        self.trials = Trials::new(self.starts);
        self.machine.restart_service();
    }

    /// With no help from the bus service, every trial ends, and so does whatever its callers held.
    fn kill(&mut self) {
        self.machine.kernel.locked = None;
        self.machine.restart_service();
        self.machine.rest();
        let stored = observe(&mut self.machine.kernel).unwrap().stored;
        assert!(
            stored.iter().all(|it| matches!(it.term, Term::Temporary | Term::Persistent)),
            "{stored:?}"
        );
        for promise in self.promises.values_mut() {
            promise.trial = None;
            promise.kept.retain(|(_, holder)| holder.is_none());
        }
        self.start();
    }

    fn call(&mut self, caller: &'static str, port: Socket, call: Call) -> Result<(), Error> {
        let (kernel, trials) = (&mut self.machine.kernel, &mut self.trials);
        let name = &kernel.connectors[port].name.clone();
        upkeep(kernel)?;
        let failures = match call {
            Call::Try(file) => {
                let attempt = Attempt {
                    edid: edid(file),
                    enable: None,
                    any_monitor: None,
                    shown: Vec::new(),
                };
                return trials.start(kernel, caller, name, &attempt).map(drop);
            }
            Call::Keep(lasting) => return trials.keep(kernel, caller, name, lasting),
            Call::Revert => return trials.revert(kernel, caller, name),
            Call::Remove => return Removal::default().of_connector(kernel, name, false),
            Call::Leave => trials.forget(kernel, caller),
            Call::Wait(ms) => {
                kernel.now_ms += ms;
                trials.expire(kernel)
            }
            Call::Kill => Vec::new(),
        };
        failures.into_iter().next().map_or(Ok(()), Err)
    }

    fn promise(
        &mut self,
        caller: &'static str,
        port: Socket,
        call: Call,
        result: Result<(), Error>,
    ) {
        let (now_ms, own) = (self.machine.kernel.now_ms, self.promises.entry(port).or_default());
        let trial = own.trial.filter(|it| it.0 == caller);
        match (call, trial, result) {
            (Call::Try(_), None, Err(Error::Busy(_))) if own.trial.is_some() => {}
            (Call::Try(file), _, Ok(())) if own.trial == trial => {
                own.trial = Some((caller, file, now_ms + 20_000))
            }
            (Call::Keep(lasting), Some((_, file, _)), Ok(())) => {
                let holder = (lasting == Lasting::Caller).then_some(caller);
                own.kept.retain(|it| it.1.is_some() != holder.is_some());
                own.kept.push((file, holder));
                own.trial = None;
            }
            (Call::Keep(_), None, Err(Error::NoTrial(_))) => {}
            (Call::Revert, Some(_), Ok(())) => own.trial = None,
            (Call::Revert, None, Ok(()) | Err(Error::NoTrial(_))) => {
                own.kept.retain(|it| it.1 != Some(caller))
            }
            (Call::Remove, _, Ok(())) => *own = Promise::default(),
            (Call::Leave, _, Ok(())) => self.promises.values_mut().for_each(|promise| {
                promise.trial.take_if(|it| it.0 == caller);
                promise.kept.retain(|it| it.1 != Some(caller));
            }),
            (Call::Wait(_), _, Ok(())) => self
                .promises
                .values_mut()
                .for_each(|promise| _ = promise.trial.take_if(|it| it.2 <= now_ms)),
            (Call::Kill, ..) => self.kill(),
            (.., result) => panic!("{result:?} with {own:?}"),
        }
    }

    /// A call that was cut off may or may not have stored or deleted its override, but it leaves
    /// nothing that nobody has confirmed.
    fn recover(&mut self, port: Socket, call: Call) {
        let trial = self.promises.get(port).and_then(|it| it.trial).map(|it| it.1);
        self.kill();
        let (own, picture) =
            (self.promises.entry(port).or_default(), shown(&self.machine.kernel, port).0);
        match (call, trial) {
            (Call::Keep(Lasting::Boot | Lasting::Persistent), Some(file))
                if picture == Some(file) =>
            {
                own.kept = vec![(file, None)]
            }
            (Call::Remove, _) => {
                self.call(CALLERS[0], port, Call::Remove).unwrap();
                self.promises.remove(port);
            }
            _ => {}
        }
    }

    fn check(&mut self) {
        self.machine.settle();
        for port in OWN_PORTS {
            let own = self.promises.entry(port).or_default();
            let due = own.trial.map(|it| it.1).or(own.kept.last().map(|it| it.0)).unwrap_or("own");
            assert_eq!(shown(&self.machine.kernel, port), (Some(due), false), "{port}: {own:?}");
        }
    }
}

fn random_call(random: &mut Rng) -> Call {
    match random.u8(..20) {
        0..7 => Call::Try(random.choice(FILES).unwrap()),
        7..12 => Call::Keep(
            random.choice([Lasting::Caller, Lasting::Boot, Lasting::Persistent]).unwrap(),
        ),
        12..14 => Call::Revert,
        14 => Call::Remove,
        15..17 => Call::Leave,
        17..19 => Call::Wait(random.u64(..25_000)),
        _ => Call::Kill,
    }
}

#[test]
fn only_what_its_own_caller_has_confirmed_outlasts_a_trial() {
    for (seed, setup) in (0..120).zip(Vec::from_iter(crate::setups()).into_iter().cycle()) {
        let (mut machine, mut random) =
            (Scenario::new(Setup { has_debugfs: true, ..setup }), Rng::with_seed(seed));
        let untouched = Expected::new(&mut machine.kernel);
        OWN_PORTS.into_iter().for_each(|port| machine.act(Action::Plug(port, "own")).unwrap());
        let mut run = Run { machine, trials: Trials::new(0), starts: 0, promises: BTreeMap::new() };
        run.start();
        for _ in 0..30 {
            let (caller, port) = (random.choice(CALLERS).unwrap(), OWN_PORTS[random.usize(..2)]);
            let (call, steps_to_live) =
                (random_call(&mut random), (random.u8(..8) == 0).then(|| random.usize(1..12)));
            println!(
                "seed {seed}: {caller} {port} {call:?}, with a kill after {steps_to_live:?} steps"
            );
            run.machine.kernel.steps_to_live = steps_to_live;
            let result = run.call(caller, port, call);
            match run.machine.kernel.steps_to_live.take() {
                Some(0) => run.recover(port, call),
                _ => run.promise(caller, port, call, result),
            }
            run.check();
        }
        run.machine.kernel.locked = None;
        run.machine.act(Action::RemoveAll).unwrap();
        run.machine.rest();
        untouched.check_no_trace(&run.machine.kernel);
    }
}
