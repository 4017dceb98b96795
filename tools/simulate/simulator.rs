//! A simulated card with the real daemon on it, and the commands that drive both.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use edidd_rig::{Consent, Daemon, Eeprom, LivePort, Polkit, Process, Rig, finish};

use crate::monitors::{self, DOCK, MODELS};

pub struct Simulator {
    /// Whether the daemon sees this computer's own hardware in place of the simulated card.
    is_real: bool,
    /// Each connector by its short name, with its bus. The dock's has none.
    connectors: BTreeMap<String, (LivePort, Option<Eeprom>)>,
    daemon: Option<Process>,
    /// This is there if overrides work, for which the kernel must allow user namespaces.
    polkit: Option<Polkit>,
    override_service: Option<Process>,
    pub rig: Rig,
}

impl Simulator {
    pub fn new(rig: Rig, connectors: &[&str], is_real: bool) -> io::Result<Self> {
        rig.add_card(0, &[]);
        // No desktop has the card open, so an override needs no replug.
        rig.put("sys/kernel/debug/dri/0/clients", "");
        let has_overrides =
            !is_real && finish(rig.administrator().arg("--version"), b"").status == Some(0);
        let polkit = has_overrides.then(|| (rig.offer_admin_service(), Polkit::start(&rig.bus)).1);
        let mut simulator = Self {
            rig,
            is_real,
            connectors: BTreeMap::new(),
            daemon: None,
            polkit,
            override_service: None,
        };
        connectors.iter().try_for_each(|name| simulator.add(name))?;
        Ok(simulator)
    }

    fn add(&mut self, connector: &str) -> io::Result<()> {
        let name = full(connector);
        if connector == DOCK {
            self.rig.dock(&name, &[])
        } else {
            self.rig.add_connector(&name)
        }
        let bus = (connector != DOCK).then(|| self.rig.add_ddc(&name, "ddc"));
        self.connectors.insert(connector.into(), (self.rig.bring_to_life(&name)?, bus));
        Ok(())
    }

    pub fn has_overrides(&self) -> bool {
        self.polkit.is_some()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut real = Command::new(self.rig.program(program));
        self.rig.bus.attach(&mut real);
        match (self.is_real, self.has_overrides()) {
            (true, _) => real,
            (false, true) => self.rig.as_root(program),
            (false, false) => self.rig.command(self.rig.program(program)),
        }
    }

    /// Does what udev and systemd would: it sends an event for a changed EDID, and keeps
    /// `edidd-override.service` running beside the service on the bus.
    pub fn keep_up(&mut self) {
        for (name, _) in self.connectors.iter().filter(|(_, (port, _))| port.has_changed()) {
            self.rig.event_with(
                "SYNTH_ARG_EDIDD=1",
                "change",
                &self.rig.folder(&full(name)),
                "drm",
            );
        }
        let mut runtime =
            fs::read_dir(self.rig.root().join("system/run/edidd")).into_iter().flatten().flatten();
        let is_needed =
            runtime.any(|file| file.file_name().to_string_lossy().starts_with("holder-"));
        if is_needed && self.override_service.as_mut().is_none_or(Process::has_ended) {
            self.override_service = Some(Process::start(
                self.command("edidctl").args(["override", "restore", "--watch"]),
            ));
        }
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
            ["plug" | "swap" | "unplug" | "driver" | "dock" | "undock" | "polkit", ..]
                if self.is_real =>
            {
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
            ["dock"] if !self.connectors.contains_key(DOCK) => {
                self.add(DOCK).map_err(|error| error.to_string())?;
                self.run(&["plug", DOCK, "travel"])?;
            }
            ["undock"] if self.connectors.remove(DOCK).is_some() => {
                self.rig.remove(&full(DOCK));
                self.publish();
            }
            ["dock" | "undock"] => {}
            ["polkit", word] => {
                self.polkit.as_ref().ok_or("overrides do not work here")?.answer(match word {
                    "yes" => Consent::Always,
                    "temporary" => Consent::OnlyTemporary,
                    "no" => Consent::Never,
                    _ => return Err("polkit's answer is yes, temporary or no".into()),
                })
            }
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
        let (port, bus) = &self.connectors[connector];
        bus.iter().for_each(|bus| bus.state().contents = edid.clone());
        port.set_monitor(edid.as_deref());
        self.publish();
    }

    /// Returns once a change is on the bus, so that a script can rely on it.
    fn publish(&self) {
        if self.daemon.is_some() {
            self.rig.event("change", &self.rig.folder("card0"), "drm");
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
  dock, undock             plug the dock in or out, with its connector {DOCK}
  polkit yes|temporary|no  say which changes polkit allows
  driver NAME              give the card a driver such as i915, amdgpu or nvidia
  stop, start, restart     stop, start or restart the daemon
  list, help, quit
Monitors:"
    );
    MODELS.iter().for_each(|model| println!("  {:8} {}", model.name, model.description));
}
