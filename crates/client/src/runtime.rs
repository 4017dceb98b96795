//! The runtime for the commands that wait. The others start none.

use tokio::runtime::Runtime;

#[derive(Debug, thiserror::Error)]
#[error("cannot start: {0}")]
pub struct Error(std::io::Error);

pub fn start() -> Result<Runtime, Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(Error)
}

pub fn block_on<T>(future: impl Future<Output = T>) -> Result<T, Error> {
    Ok(start()?.block_on(future))
}
