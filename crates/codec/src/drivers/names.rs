//! Lists of modes in messages.

use crate::edid::timing::Timing;

const MAX_NAMED: usize = 6;

/// Names the largest and fastest of these modes, or returns `None` if there are none.
pub fn named(timings: impl IntoIterator<Item = Timing>) -> Option<String> {
    let mut timings: Vec<_> = timings.into_iter().collect();
    timings.sort_by_key(|it| {
        std::cmp::Reverse((
            it.width,
            it.height,
            (it.refresh_hz() * 100.0).round() as u64,
            it.interlaced(),
        ))
    });
    let mut names: Vec<_> = timings.iter().map(|timing| format!("{:.2}", timing.name())).collect();
    names.dedup();
    let more = names.split_off(names.len().min(MAX_NAMED)).len();
    let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
    (!names.is_empty()).then(|| names.join(", ") + &rest)
}
