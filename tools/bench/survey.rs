//! Tries each change on a folder of real EDIDs, and prints how often it holds.

use std::collections::BTreeMap;
use std::fs;

use edidd_rig::trials;
use trials::Verdict;

fn main() {
    let folder = std::env::args_os().nth(1).expect("usage: survey FOLDER");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let sound = paths.iter().filter_map(|path| {
        let bytes = fs::read(path).unwrap();
        Some((path.file_stem()?.display(), trials::baseline(&bytes)?, bytes))
    });
    let sound: Vec<_> = sound.collect();
    println!("{} of {} EDIDs are sound", sound.len(), paths.len());

    for trial in trials::all() {
        let (mut held, mut failed) = (0, BTreeMap::<_, Vec<_>>::new());
        for (name, baseline, bytes) in &sound {
            match trial.judge(bytes, baseline) {
                Verdict::Held => held += 1,
                Verdict::Failed(why) => failed.entry(why).or_default().push(name),
                Verdict::DoesNotApply => {}
            }
        }
        let tried = held + failed.values().map(Vec::len).sum::<usize>();
        println!(
            "{:30} {held:4} of {tried:4}  {:.2} %",
            trial.name,
            100.0 * held as f64 / tried as f64
        );
        failed
            .iter()
            .for_each(|(why, names)| println!("    {:4}  {why} ({})", names.len(), names[0]));
    }
}
