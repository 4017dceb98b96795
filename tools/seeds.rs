//! Fills the fuzzers' corpus folder with the project's own EDIDs and dumps.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let corpus = PathBuf::from(env::args_os().nth(1).expect("usage: seeds FOLDER"));
    let edids = edidd_rig::edid::samples();
    let dumps = fs::read_dir("tests/data/dumps")?
        .map(|entry| fs::read(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    for (target, seeds) in [("parse", &edids), ("edit", &edids), ("dump", &dumps)] {
        fs::create_dir_all(corpus.join(target))?;
        for (index, seed) in seeds.iter().enumerate() {
            fs::write(corpus.join(target).join(format!("seed-{index}")), seed)?;
        }
    }
    Ok(())
}
