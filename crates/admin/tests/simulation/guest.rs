//! Writes down what the fake kernel shows during a few sequences. `make test-vm` replays them on
//! the test card, and fails if the real kernel shows anything else.

use std::fmt::Write;

use edidd_admin::overrides::plan::Desktop;
use edidd_admin::overrides::round::Rounds;
use edidd_hardware::drm::Scope;
use fastrand::Rng;

use crate::kernel::{Kernel, Setup, User};
use crate::scenario::{Action, Apply, EDIDS, Ending, Scenario, name_of};

const FILE: &str = "../../tests/vm/sequences.txt";
const ACTIONS_PER_BOOT: usize = 40;

/// Each connector's status, EDID and force, as `tests/vm/sequences.py` prints them.
fn describe(kernel: &Kernel) -> String {
    let mut connectors: Vec<_> = kernel.connectors.values().collect();
    connectors.sort_by_key(|connector| &connector.name);
    let words = connectors.iter().map(|it| {
        let shown = if it.is_connected { name_of(&it.edid) } else { "-" };
        format!("{}={shown}/{}", it.name.short(), it.force.word()).replace("/detect", "")
    });
    words.collect::<Vec<_>>().join(" ")
}

/// The guest runs `override restore` after each action in place of the service, so that nothing
/// races. Its test card cannot be reloaded, and has no monitors after a boot.
fn transcript(title: &str, setup: Setup, seed: u64) -> String {
    let (mut machine, mut random, mut text) =
        (Scenario::new(setup), Rng::with_seed(seed), String::new());
    machine.is_service_masked = true;
    for boot in 1..=2 {
        writeln!(text, "\n[{title} {boot}]").unwrap();
        machine.kernel.monitors.clear();
        machine.act(Action::Reboot).unwrap();
        // The guest probes once it has loaded the card.
        machine.kernel.ports().into_iter().for_each(|port| machine.kernel.fill_modes(port));
        for _ in 0..ACTIONS_PER_BOOT {
            let actions = std::iter::repeat_with(|| Action::random(&mut random, &machine.kernel));
            let is_replayable = |it: &Action| {
                !matches!(
                    it,
                    Action::Reboot
                        | Action::ReloadDriver
                        | Action::Apply(Apply { ending: Ending::Abandon, .. })
                )
            };
            let action = { actions }.find(is_replayable).unwrap();
            let line = action.describe(&machine.kernel);
            machine.act(action).ok();
            let everything = &Scope::Everything;
            Rounds::default()
                .run(&mut machine.kernel, everything, everything, Desktop::Settled)
                .unwrap();
            writeln!(text, "{line:60} => {}", describe(&machine.kernel)).unwrap();
        }
    }
    text
}

#[test]
fn the_guest_has_the_sequences_of_this_fake_kernel() {
    let setup =
        |is_amdgpu, has_debugfs, user| Setup { is_amdgpu, has_debugfs, user, ..Setup::default() };
    let text = [
        "# The fake kernel's test writes this file when UPDATE_SEQUENCES is set.\n\n[edids]\n"
            .into(),
        EDIDS.iter().map(|(name, bytes)| format!("{name} {}\n", hex::encode(bytes))).collect(),
        transcript("testcard", setup(false, true, User::Kiosk), 1),
        transcript("amdgpu", setup(true, true, User::Kiosk), 2),
        transcript("no-debugfs", setup(true, false, User::Nobody), 3),
    ];
    if std::env::var_os("UPDATE_SEQUENCES").is_some() {
        std::fs::write(FILE, text.concat()).unwrap();
    }
    let is_current = std::fs::read_to_string(FILE).unwrap() == text.concat();
    assert!(
        is_current,
        "{FILE} is out of date: run this test with UPDATE_SEQUENCES=1, and then the guest"
    );
}
