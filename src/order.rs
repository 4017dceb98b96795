//! Sorting for the daemon's short lists. Each use of the standard sort adds over 10 kB to its code,
//! nearly all of which stays resident.

pub trait SortFew<T> {
    /// A stable insertion sort.
    fn sort_few_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_few_by(|a, b| key(a) < key(b));
    }

    fn sort_few_by(&mut self, is_before: impl Fn(&T, &T) -> bool);
}

impl<T> SortFew<T> for [T] {
    fn sort_few_by(&mut self, is_before: impl Fn(&T, &T) -> bool) {
        for end in 1..self.len() {
            let place = self[..end].partition_point(|earlier| !is_before(&self[end], earlier));
            (place..end).rev().for_each(|index| self.swap(index, index + 1));
        }
    }
}

/// As `collect`, which for a `BTreeMap` or a `BTreeSet` would bring a sort along.
pub fn gathered<T, C: Default + Extend<T>>(items: impl IntoIterator<Item = T>) -> C {
    let mut all = C::default();
    all.extend(items);
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_as_the_standard_stable_sort_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..40 {
            let mut own: Vec<_> = (0..len).map(|index| (random.u8(..5), index)).collect();
            let mut standard = own.clone();
            own.sort_few_by_key(|item| item.0);
            standard.sort_by_key(|item| item.0);
            assert_eq!(own, standard);
        }
    }
}
