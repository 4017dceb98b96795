//! Prints the licence notices of the crates that are linked into the programs. The texts come from
//! the crates' own sources, so the notices always match `Cargo.lock`.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, io};

use serde::Deserialize;

const PREFACE: &str = "\
Third-party notices

edidd and edidctl contain the Rust standard library, which is under MIT or
Apache-2.0, and the crates that are listed below. The source of each crate is
at the address beside its name. The texts of MIT, Apache-2.0 and MPL-2.0 are in
the files LICENSE-MIT, LICENSE-APACHE and LICENSE-MPL-2.0 beside this one.

The programs also contain a table of brands that is adapted from the labels of
the Linux Hardware Project, https://github.com/linuxhw/EDID. We have left out or
corrected some labels. That data is under CC BY 4.0, whose text is in
LICENSE-CC-BY-4.0.
";

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    license: Option<String>,
    repository: Option<String>,
    authors: Vec<String>,
    manifest_path: Box<Path>,
    /// The project's own packages have none.
    source: Option<String>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let target = env::args().nth(1).unwrap_or("host-tuple".into());
    let edges = "--edges=normal,no-proc-macro";
    let tree = cargo(&["tree", edges, "--prefix=none", "--no-dedupe", "--target", &target])?;
    let linked: BTreeSet<_> = tree.lines().collect();
    let metadata = cargo(&["metadata", "--format-version=1", "--filter-platform", &target])?;
    let Metadata { packages } = serde_json::from_str(&metadata)?;

    println!("{PREFACE}");
    // Many crates share a text word for word, so each text is printed once.
    let mut users_by_text = BTreeMap::<String, BTreeSet<String>>::new();
    for package in packages.iter().filter(|package| package.source.is_some()) {
        let name = format!("{} v{}", package.name, package.version);
        if !linked.contains(name.as_str()) {
            continue;
        }
        let license = package.license.as_ref().ok_or(format!("{name} names no licence"))?;
        println!("{name}: {license} {}", package.repository.as_deref().unwrap_or_default());
        let texts = notices_in(package.manifest_path.parent().ok_or("a crate has no folder")?)?;
        if texts.is_empty() && !package.authors.is_empty() {
            println!("    by {}", package.authors.join(", "));
        }
        for text in texts {
            users_by_text.entry(text).or_default().insert(name.clone());
        }
    }
    for (text, users) in users_by_text {
        println!("\n{:=<80}\n{}\n\n{text}", "", Vec::from_iter(users).join("\n"));
    }
    Ok(())
}

fn cargo(args: &[&str]) -> Result<String, Box<dyn Error>> {
    let mut command = Command::new(env!("CARGO"));
    let output = command.args(args).arg("--locked").stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("cargo {} failed", args[0]).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The text of Apache-2.0 is left out, because it names no author and we install our own copy.
fn notices_in(folder: &Path) -> io::Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        let is_notice =
            ["LICEN", "COPYING", "COPYRIGHT", "NOTICE"].iter().any(|start| name.starts_with(start));
        if is_notice && path.is_file() && !name.contains("APACHE") {
            texts.push(fs::read_to_string(path)?.trim().replace('\r', ""));
        }
    }
    Ok(texts)
}
