//! The PNP registry, packed while compiling. The crate's own lookup compares the letters with each
//! entry in turn, in 95 kB of code, and its table of pointers would have to be relocated at each start.

use pnpid::ALL_COMPANIES;

const COUNT: usize = ALL_COMPANIES.len();
const TEXT_LEN: usize = {
    let (mut len, mut index) = (0, 0);
    while index < COUNT {
        len += ALL_COMPANIES[index].1.len();
        index += 1;
    }
    len
};

struct Registry {
    letters: [u32; COUNT],
    /// Where each name lies in `text`.
    spans: [[u32; 2]; COUNT],
    text: [u8; TEXT_LEN],
}

static REGISTRY: Registry = {
    let mut registry = Registry { letters: [0; _], spans: [[0; 2]; _], text: [0; _] };
    let (mut index, mut start) = (0, 0);
    while index < COUNT {
        let (letters, name) = ALL_COMPANIES[index];
        let end = start + name.len();
        registry.letters[index] = key(letters.as_bytes());
        registry.spans[index] = [start as u32, end as u32];
        registry.text.split_at_mut(end).0.split_at_mut(start).1.copy_from_slice(name.as_bytes());
        (index, start) = (index + 1, end);
    }
    registry
};

const fn key(letters: &[u8]) -> u32 {
    u32::from_be_bytes([0, letters[0], letters[1], letters[2]])
}

pub(super) fn company(letters: &[u8; 3]) -> Option<&'static str> {
    // `contains` compares many at once.
    const RUN: usize = 64;
    let key = key(letters);
    let first = RUN * REGISTRY.letters.chunks(RUN).position(|run| run.contains(&key))?;
    let index = first + REGISTRY.letters[first..].iter().position(|&known| known == key)?;
    let [start, end] = REGISTRY.spans[index];
    str::from_utf8(&REGISTRY.text[start as usize..end as usize]).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_answers_as_the_crate_does() {
        for letters in ALL_COMPANIES.iter().map(|(letters, _)| *letters).chain(["QQX", "@@@"]) {
            let own = company(letters.as_bytes().try_into().unwrap());
            assert_eq!(own, pnpid::company_from_pnp_id(letters), "{letters}");
        }
    }
}
