//! Writes the man pages and the shell completions into a folder, from the argument definitions.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

fn main() -> io::Result<()> {
    let folder = PathBuf::from(
        std::env::args_os().nth(1).ok_or(io::Error::other("usage: generate FOLDER"))?,
    );
    for (command, section) in
        [edidd::daemon::args::Args::command(), edidd_ctl::arguments()].into_iter().zip(["8", "1"])
    {
        let mut command = command.disable_help_subcommand(true);
        let name = command.get_name().to_owned();
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            let folder = folder.join(shell.to_string());
            fs::create_dir_all(&folder)?;
            let file = if shell == Shell::Bash {
                name.clone()
            } else {
                clap_complete::Generator::file_name(&shell, &name)
            };
            clap_complete::generate(
                shell,
                &mut command,
                &name,
                &mut File::create(folder.join(file))?,
            );
        }
        command.build();
        man_pages(&command, None, section, &folder.join(format!("man{section}")))?;
    }
    Ok(())
}

fn man_pages(
    command: &Command,
    parent: Option<&str>,
    section: &str,
    folder: &Path,
) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let source = concat!("edidd ", env!("CARGO_PKG_VERSION"));
    let man = Man::new(command.clone()).section(section).source(source);
    let out = &mut File::create(folder.join(man.get_filename()))?;
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;
    if command.has_subcommands() {
        man.render_subcommands_section(out)?;
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(out, ".SH EXAMPLES\n.EX\n{}\n.EE", literal(&examples))?;

    let name = command.get_display_name().unwrap_or(command.get_name());
    let related = match parent {
        Some(parent) => format!(".BR {} (1),\n.BR edidd (8)", literal(parent)),
        None if name == "edidd" => ".BR edidctl (1),\n.BR busctl (1)".into(),
        None => ".BR edidd (8),\n.BR edid\\-decode (1)".into(),
    };
    let manual = "The manual is installed in share/doc/edidd. If you have a problem with a monitor, start with docs/how\\-do\\-i.md.";
    writeln!(out, ".SH \"SEE ALSO\"\n{related}\n.PP\n{manual}")?;
    command
        .get_subcommands()
        .try_for_each(|command| man_pages(command, Some(name), section, folder))
}

/// So that roff prints it as it has to be typed.
fn literal(text: &str) -> String {
    text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq")
}
