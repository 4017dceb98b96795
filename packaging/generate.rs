//! Writes the man pages and the shell completions into a folder, from the argument definitions.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

fn main() -> io::Result<()> {
    let folder = PathBuf::from(
        std::env::args_os().nth(1).ok_or(io::Error::other("usage: generate FOLDER"))?,
    );
    for (command, section) in edidd::programs::arguments().into_iter().zip(["8", "1"]) {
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
        man_pages(&command, section, &folder.join(format!("man{section}")))?;
    }
    Ok(())
}

fn man_pages(command: &Command, section: &str, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let source = concat!("edidd ", env!("CARGO_PKG_VERSION"));
    Man::new(command.clone()).section(section).source(source).generate_to(folder)?;
    command.get_subcommands().try_for_each(|command| man_pages(command, section, folder))
}
