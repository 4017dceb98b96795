//! Runs seeded random sequences of commands, plugs, kills and reboots against a fake kernel.
//!
//! `OVERRIDE_SEQUENCES` sets how many sequences are run.

mod callers;
mod expected;
mod guest;
mod kernel;
mod scenario;

use std::panic::{AssertUnwindSafe, catch_unwind};

use expected::Expected;
use fastrand::Rng;
use kernel::{DOCK_PORTS, OWN_PORTS, Setup, User};
use scenario::{Action, Apply, Ending, Scenario};

const ACTIONS: usize = 25;

/// Runs each action, killing the program after the given number of steps, and checks the result.
struct Run {
    machine: Scenario,
    expected: Expected,
}

impl Run {
    fn new(setup: Setup) -> Self {
        let mut machine = Scenario::new(setup);
        let expected = Expected::new(&mut machine.kernel);
        Self { machine, expected }
    }

    /// Returns whether the program was killed.
    fn act(&mut self, action: Action, steps_to_live: Option<usize>) -> bool {
        let Self { machine, expected } = self;
        machine.kernel.steps.clear();
        machine.journal.clear();
        machine.kernel.steps_to_live = steps_to_live;
        (machine.kernel.has_event, machine.kernel.has_hotplug) = (false, false);
        let before = machine.kernel.clone();
        let result = machine.act(action);
        if let Action::Plug(port, _) = action {
            expected.check_first_picture(port, &machine.kernel);
        }
        // Where the kernel has sent no event, the next one must put things right.
        if action.is_by_hardware() && !machine.kernel.has_event {
            machine.kernel.event();
        }
        machine.rest();
        let was_killed = machine.kernel.steps_to_live.take() == Some(0);
        if was_killed {
            machine.restart_service();
            machine.rest();
            expected.after_kill(action, &mut machine.kernel);
        } else {
            expected.read_journal(action, &machine.journal, &machine.kernel);
            expected.after(action, result, &before, &machine.kernel);
        }
        expected.check(&mut machine.kernel);
        was_killed
    }

    /// Where a driver keeps an override, `remove` has told the user to plug the monitor in again.
    fn remove_everything(mut self) {
        self.act(Action::RemoveAll, None);
        if !self.expected.is_certain() {
            for port in OWN_PORTS.into_iter().chain(DOCK_PORTS) {
                self.act(Action::Unplug(port), None);
                self.act(Action::Plug(port, "own"), None);
            }
            self.act(Action::RemoveAll, None);
        }
        self.expected.check_no_trace(&self.machine.kernel);
    }
}

fn random_setup(random: &mut Rng) -> Setup {
    let is_amdgpu = random.bool();
    Setup {
        is_amdgpu,
        lacks_ddc: !is_amdgpu && random.u8(..3) == 0,
        has_debugfs: random.u8(..3) > 0,
        user: random.choice([User::Nobody, User::Kiosk, User::Desktop]).unwrap(),
        refuses_run: random.u8(..5) == 0,
        shares_parameters: random.u8(..4) == 0,
    }
}

/// Each action, with the number of steps after which its program is killed.
type Sequence = Vec<(Action, Option<usize>)>;

/// Generates a sequence as it runs it, and returns it if it fails.
fn failing_sequence(setup: Setup, random: &mut Rng) -> Option<Sequence> {
    let mut sequence = Vec::new();
    let result = catch_unwind(AssertUnwindSafe(|| {
        let mut run = Run::new(setup);
        for _ in 0..ACTIONS {
            let action = Action::random(random, &run.machine.kernel);
            let steps_to_live = (random.u8(..8) == 0).then(|| random.usize(1..20));
            sequence.push((action, steps_to_live));
            run.act(action, steps_to_live);
        }
        run.remove_everything();
    }));
    result.err().map(|_| sequence)
}

fn replay(setup: Setup, sequence: &Sequence) {
    let mut run = Run::new(setup);
    for &(action, steps_to_live) in sequence {
        if action.is_possible(&run.machine.kernel) {
            run.act(action, steps_to_live);
        }
    }
    run.remove_everything();
}

/// Leaves out each action without which the sequence still fails.
fn shortened(setup: Setup, mut sequence: Sequence) -> Sequence {
    for index in (0..sequence.len()).rev() {
        let shorter = [&sequence[..index], &sequence[index + 1..]].concat();
        if catch_unwind(|| replay(setup, &shorter)).is_err() {
            sequence = shorter;
        }
    }
    sequence
}

#[test]
fn no_random_sequence_does_harm_and_remove_restores_everything() {
    let count = std::env::var("OVERRIDE_SEQUENCES").map_or(300, |count| count.parse().unwrap());
    let mut failures = (0..count).filter_map(|seed| {
        let mut random = Rng::with_seed(seed);
        let setup = random_setup(&mut random);
        let sequence = shortened(setup, failing_sequence(setup, &mut random)?);
        let why = catch_unwind(|| replay(setup, &sequence))
            .err()
            .and_then(|it| it.downcast::<String>().ok());
        let lines = sequence.iter().map(|(action, steps_to_live)| {
            let kill = steps_to_live.map(|steps| format!(", with a kill after {steps} steps"));
            format!("  {action:?}{}\n", kill.unwrap_or_default())
        });
        Some(format!(
            "Seed {seed} fails on {setup:?}:\n{}{}\n",
            String::from_iter(lines),
            why.unwrap_or_default()
        ))
    });
    let failures = String::from_iter(failures.by_ref().take(8));
    assert!(failures.is_empty(), "\n{failures}");
}

/// Every combination of driver, debugfs and user of the card.
fn setups() -> impl Iterator<Item = Setup> {
    let users = [User::Nobody, User::Kiosk, User::Desktop].into_iter();
    users.flat_map(|user| {
        [(false, false), (false, true), (true, false), (true, true)].map(
            |(is_amdgpu, has_debugfs)| Setup { is_amdgpu, has_debugfs, user, ..Setup::default() },
        )
    })
}

fn apply(variant: u8, enable: bool, ending: Ending) -> Action {
    Action::Apply(Apply { port: "DP-2", variant, enable, any_monitor: false, ending })
}

#[test]
fn remove_restores_everything_wherever_a_command_was_killed() {
    let (plug, temporary) = (Action::Plug("DP-2", "own"), apply(2, false, Ending::Keep));
    let stories: [&[Action]; 5] = [
        &[plug, apply(1, false, Ending::Persist)],
        &[plug, temporary, apply(1, false, Ending::Revert)],
        &[plug, temporary, Action::Remove("DP-2")],
        &[apply(1, true, Ending::Keep)],
        &[apply(1, true, Ending::Keep), Action::Remove("DP-2")],
    ];
    for (setup, story) in setups().flat_map(|setup| stories.map(|story| (setup, story))) {
        for steps_to_live in 1.. {
            println!("{setup:?} {story:?}, killed after {steps_to_live} steps");
            let (mut run, (last, first)) = (Run::new(setup), story.split_last().unwrap());
            first.iter().for_each(|action| _ = run.act(*action, None));
            let was_killed = run.act(*last, Some(steps_to_live));
            run.act(Action::Remove("DP-2"), None);
            run.remove_everything();
            if !was_killed {
                break;
            }
        }
    }
}
