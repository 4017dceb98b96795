//! Reads a connector's I²C bus here and now, without the daemon.

use std::sync::mpsc;
use std::thread;

use edidd::drm::ddc;
use edidd::service::Connector;

pub fn read_edid(connector: &Connector) -> Result<Vec<u8>, ddc::Error> {
    let mut failures = Vec::new();
    for node in ddc::nodes(connector.name())? {
        match read_bus(node) {
            Ok(bytes) => return Ok(bytes),
            Err(failure) => failures.push(failure),
        }
    }
    Err(ddc::Error::most_telling(failures))
}

/// A read that hangs is left behind.
fn read_bus(node: String) -> Result<Vec<u8>, ddc::Error> {
    let (sender, receiver) = mpsc::channel();
    let timeout = ddc::Error::Timeout(node.clone());
    thread::spawn(move || sender.send(ddc::read(&node, ddc::KNOCKS)));
    receiver.recv_timeout(ddc::DEADLINE).unwrap_or(Err(timeout))
}
