//! `edidctl override apply`: load, ask, and keep or go back.

use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};
use std::{fs, slice};

use edidd::drm::{Status, firmware};
use edidd::service::Connector;

use super::tell;
use crate::args::Apply;
use crate::diagnosis;
use crate::failure::{Failure, Outcome};
use crate::kernel::{self, force::Force, probe::probe};
use crate::machine::Machine;
use crate::output::Output;
use crate::overrides::question::Question;
use crate::overrides::record::{Active, Override};
use crate::overrides::{self, store};
use crate::shell::quoted;
use crate::target::{Item, Targets};

pub fn run(out: &mut Output, targets: &Targets, args: &Apply) -> Result<Outcome, Failure> {
    if !args.yes && !io::stdin().is_terminal() {
        let why = "there is no terminal to ask whether the picture is right, so nothing was changed (--yes answers for you)";
        return Err(Failure::Message(why.into()));
    }
    let item = targets.one(slice::from_ref(&args.file), 0)?;
    check_file(&item)?;
    let name = targets.connector(&args.connector)?.name();
    overrides::check_access()?;

    let lock = store::lock()?;
    probe(name, overrides::force_of(name))?;
    let connector =
        overrides::look()?.remove(name).ok_or_else(|| Failure::of(name.as_str(), "it has gone"))?;
    let before = store::active_on(name);
    check_connector(&connector, before.as_ref(), args.enable)?;
    let wish = Override {
        port: connector.socket.port.clone(),
        monitor: overrides::own_id(&connector),
        enable: args.enable,
        edid: item.decoded.bytes.clone(),
    };
    let mut question = Question::prepare()?;
    let loaded = overrides::load(&connector, &wish);
    // From here on, nothing that fails or waits may stand in the way back.
    let bus = targets.machine.bus;
    let rescan = move || Machine::new(bus).rescan_if_running().ok();
    let active = loaded.inspect_err(|_| _ = rescan())?;
    let warnings = warnings(&item, &active);
    if !args.yes {
        std::thread::spawn(rescan);
        if !question.is_confirmed(&warnings) {
            overrides::go_back(&connector, before.as_ref())?;
            rescan();
            out.message(&format_args!("not kept: {name} is as it was")).ok();
            return Ok(Outcome::Found);
        }
    }
    rescan();
    warnings.iter().filter(|_| args.yes).try_for_each(|warning| out.message(warning))?;
    let mut done = vec![format!("{name} has the EDID of {}", item.source)];
    if args.persist {
        let path = store::keep(&wish).map_err(|why| {
            Failure::Message(format!("{why}; the override lasts until the next boot"))
        })?;
        done.push(format!("kept it in {}", path.display()));
        drop(lock);
        start_service(out)?;
    } else {
        done.push("it lasts until the next boot (--persist keeps it)".into());
    }
    tell(out, name.as_str(), &done)
}

fn start_service(out: &mut Output) -> io::Result<()> {
    const SERVICE: &str = "edidd-override.service";
    let systemctl =
        Command::new("systemctl").args(["enable", "--now", SERVICE]).stdin(Stdio::null()).output();
    let why = match systemctl {
        Ok(ended) if ended.status.success() => return Ok(()),
        Ok(ended) => {
            String::from_utf8_lossy(&ended.stderr).lines().next().unwrap_or_default().to_owned()
        }
        Err(error) => format!("systemctl: {error}"),
    };
    out.message(&format_args!(
        "warning: cannot turn on {SERVICE} ({why}), so have `edidctl override restore --watch` run at boot"
    ))
}

fn check_file(item: &Item) -> Result<(), Failure> {
    let bytes = &item.decoded.bytes;
    let why = match firmware::refusal(bytes) {
        Some(why) => {
            format!("{why} (repair it with `edidctl edit {} -o fixed.bin`)", quoted(&item.source))
        }
        None if firmware::by_base_count(bytes) != bytes && kernel::is_before([6, 2]) => {
            "before Linux 6.2 it does not follow HDMI's count of blocks (edit it with \
             --remove-block hdmi-forum-extension-override)"
                .into()
        }
        None => return Ok(()),
    };
    Err(Failure::of(&item.origin(), format_args!("the kernel would refuse it: {why}")))
}

fn check_connector(
    connector: &Connector,
    before: Option<&Active>,
    enable: bool,
) -> Result<(), Failure> {
    let name = connector.name();
    let in_debugfs = kernel::debug_file(name, "edid_override");
    let why = if fs::read(&in_debugfs).is_ok_and(|bytes| !bytes.is_empty()) {
        format!(
            "it has an override in debugfs, which would win (write `reset` to {})",
            in_debugfs.display()
        )
    } else if enable {
        return Ok(());
    } else if overrides::force_of(name) == Some(Force::Off) {
        "it is forced off (--enable forces it on)".into()
    } else if connector.status == Status::Disconnected
        || before.is_some_and(|before| before.wish.enable && before.wish.monitor.is_none())
    {
        "the kernel sees no monitor here (--enable forces it on)".into()
    } else {
        return Ok(());
    };
    Err(Failure::of(name.as_str(), why))
}

fn warnings(item: &Item, active: &Active) -> Vec<String> {
    let (name, monitor) = (&active.connector, &item.decoded.monitor);
    let dropped = diagnosis::dropped_sizes(name, monitor).join(", ");
    let is_taken_for_dvi = name.kind().starts_with("HDMI") && monitor.hdmi.is_none();
    let warnings = [
        (!dropped.is_empty(), format!("the driver does not offer {dropped} on this port")),
        (is_taken_for_dvi && (!dropped.is_empty() || !monitor.audio.is_empty()), "with no HDMI block the port runs as DVI, with no audio and a low clock (see `new --input hdmi`)".into()),
        (name.read_edid().is_ok_and(|shown| shown != active.wish.edid), "the driver has cut the EDID short".into()),
        (!active.wish.enable && active.force != active.former, "the port is forced on, since the driver took the EDID no other way".into()),
    ];
    warnings
        .into_iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, text)| format!("warning: {text}"))
        .collect()
}
