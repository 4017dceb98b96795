//! The files in `tests/data/dumps`.

use edidd_rig::edid::{INVECAS, SONY_TV};

use crate::wrappings::{self, each_line, wrapped};
use crate::{assert_says, edids, file, sample};

fn names() -> Vec<String> {
    let entries = std::fs::read_dir("tests/data/dumps").unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

fn wanted(name: &str) -> Vec<Vec<u8>> {
    let both = [SONY_TV.to_vec(), INVECAS.to_vec()];
    both[..if name.starts_with("two-") { 2 } else { 1 }].to_vec()
}

fn ways_to_save(name: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = sample(name).replace("\r\n", "\n");
    let mut ways: Vec<_> = wrappings::ALL.iter().map(|(way, wrap)| (*way, wrap(&text))).collect();
    ways.push(("trailing spaces", text.replace('\n', " \n").into()));
    // In a string, spaces and the case of letters are data.
    if !["python-repr.txt", "json-newlines.txt"].contains(&name) {
        ways.push(("wrapped", wrapped(&text, 72).into()));
        ways.push((
            "wrapped and quoted",
            each_line(&wrapped(&text, 70), |line| format!("> {line}")).into(),
        ));
        if !text.contains("AP///") {
            ways.push(("upper case", text.to_uppercase().into()));
            ways.push(("lower case", text.to_lowercase().into()));
        }
    }
    ways
}

#[test]
fn every_sample_gives_the_right_bytes_however_it_is_saved() {
    let (mut wrong, mut files) = (Vec::new(), 0);
    for name in names().iter().filter(|name| !name.starts_with("bad-")) {
        let mut ways = vec![("the file", file(name))];
        ways.extend(if name.ends_with(".txt") { ways_to_save(name) } else { Vec::new() });
        for (way, saved) in ways {
            let found = edids(saved);
            if found != Ok(wanted(name)) {
                wrong.push(format!("{name}, {way}: {:?}", found.map(|edids| edids.len())));
            }
        }
        files += 1;
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(files, 45);
}

#[test]
fn a_sample_with_no_whole_edid_gets_the_cause_however_it_is_saved() {
    let mut wrong = Vec::new();
    for (name, line, cause) in [
        ("bad-dmesg-zero.txt", "line 3: ", "all zeroes"),
        ("bad-dmesg-header.txt", "line 3: ", "broken header: 5 of"),
        ("bad-masked-bytes.txt", "line 3: ", "masked with xx"),
    ] {
        assert_says(file(name), line);
        for (way, saved) in ways_to_save(name) {
            let found = edids(saved);
            if !found.as_ref().is_err_and(|message| message.contains(cause)) {
                wrong.push(format!("{name}, {way}: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
