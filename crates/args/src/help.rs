//! The examples at the end of `--help`, which also go into the man pages.

use clap::Command;

pub trait Examples {
    /// Takes one command on each line.
    fn examples(self, lines: &'static str) -> Self;
}

impl Examples for Command {
    /// clap would wrap `after_help`, and a wrapped command cannot be pasted. A template stays as it is.
    fn examples(self, lines: &'static str) -> Self {
        let indented = lines.replace('\n', "\n  ");
        self.after_help(lines).help_template(format!(
            "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{{all-args}}\n\nExamples:\n  {indented}"
        ))
    }
}
