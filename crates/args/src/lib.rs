//! The parts of a command line that both programs use.

mod changes;
mod help;
mod order;
mod values;

pub use changes::Changes;
pub use help::Examples;
