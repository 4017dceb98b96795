//! A simulated card with the real daemon on it, and the commands that drive both.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use edidd_rig::{Daemon, Eeprom, Process, Rig, finish};

use crate::monitors::{self, MODELS};

pub struct Simulator {
    pub rig: Rig,
    /// Whether the daemon sees this computer's own hardware in place of the simulated card.
    is_real: bool,
    /// The bus of each connector, by its short name.
    connectors: BTreeMap<String, Eeprom>,
    daemon: Option<Process>,
}

impl Simulator {
    pub fn new(rig: Rig, connectors: &[&str], is_real: bool) -> Self {
        rig.add_card(0, connectors);
        let with_bus = |name: &&str| (name.to_string(), rig.add_ddc(&full(name), "ddc"));
        let connectors = connectors.iter().map(with_bus).collect();
        Self { rig, is_real, connectors, daemon: None }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut real = Command::new(self.rig.program(program));
        self.rig.bus.attach(&mut real);
        if self.is_real { real } else { self.rig.command(self.rig.program(program)) }
    }

    pub fn start(&mut self) {
        self.daemon = None;
        let Daemon { process, .. } = self.rig.start_with(&mut self.command("edidd"));
        self.daemon = Some(process);
    }

    pub fn run(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            [] => {}
            ["help"] => print_help(),
            ["list"] => {
                print!("{}", finish(self.command("edidctl").args(["list", "--all"]), b"").stdout)
            }
            ["start" | "restart"] => self.start(),
            ["stop"] => self.daemon = None,
            ["plug" | "swap" | "unplug" | "driver", ..] if self.is_real => {
                return Err("these are real monitors, so use their cables".into());
            }
            ["plug" | "swap", connector, monitor] => {
                let edids = match MODELS.iter().find(|model| model.name == monitor) {
                    Some(model) => model.edids(&self.rig.program("edidctl")),
                    None => monitors::read(Path::new(monitor))
                        .map_err(|why| format!("{why}; `help` lists the made-up monitors"))?,
                };
                self.plug(connector, edids)?;
            }
            ["unplug", connector] => self.set(&self.connectors_from(connector)?[0], None),
            // The daemon looks a card's driver up only once.
            ["driver", driver] if !driver.contains(['/', '.']) => {
                let device = fs::canonicalize(self.rig.folder("card0").join("device"));
                self.rig.bind(&device.map_err(|error| error.to_string())?, driver);
                self.start();
            }
            _ => return Err(format!("`{}` is not a command (try `help`)", words.join(" "))),
        }
        Ok(())
    }

    /// Further tiles, or further EDIDs of a file, go to the connectors that follow.
    pub fn plug(&self, connector: &str, edids: Vec<Vec<u8>>) -> Result<(), String> {
        let names = self.connectors_from(connector)?;
        names.iter().zip(edids).for_each(|(name, edid)| self.set(name, Some(edid)));
        Ok(())
    }

    fn connectors_from(&self, first: &str) -> Result<Vec<String>, String> {
        let mut names: Vec<_> = self.connectors.keys().cloned().collect();
        match names.iter().position(|name| name.eq_ignore_ascii_case(first)) {
            Some(at) => Ok(names.split_off(at)),
            None => Err(format!("there is no {first}; the connectors are {}", names.join(", "))),
        }
    }

    fn set(&self, connector: &str, edid: Option<Vec<u8>>) {
        let name = full(connector);
        self.connectors[connector].state().contents = edid.clone();
        match edid {
            Some(edid) => {
                self.rig.light(&name);
                self.rig.set(&name, "connected", &edid);
            }
            None => {
                self.rig.write(&name, "enabled", "disabled\n");
                self.rig.set(&name, "disconnected", &[]);
            }
        }
        if self.daemon.is_some() {
            self.rig.hotplug(&name);
            // This returns once the change is on the bus, so that a script can rely on it.
            finish(self.command("edidctl").arg("rescan"), b"");
        }
    }
}

fn full(connector: &str) -> String {
    format!("card0-{connector}")
}

pub fn print_help() {
    println!(
        "Commands:
  plug CONNECTOR MONITOR   plug in one of the monitors below, or an EDID file
  swap CONNECTOR MONITOR   the same, in place of the monitor that is there
  unplug CONNECTOR
  driver NAME              give the card a driver such as i915, amdgpu or nvidia
  stop, start, restart     stop, start or restart the daemon
  list, help, quit
Monitors:"
    );
    MODELS.iter().for_each(|model| println!("  {:8} {}", model.name, model.description));
}
