//! The runtime for the commands that wait. The others start none.

use tokio::runtime::Runtime;

use crate::failure::Failure;

pub fn start() -> Result<Runtime, Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|error| Failure::of("cannot start", error))
}

pub fn block_on<T>(future: impl Future<Output = T>) -> Result<T, Failure> {
    Ok(start()?.block_on(future))
}
