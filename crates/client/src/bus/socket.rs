//! The socket under zbus.
//!
//! zbus ends the connection at a message that it cannot parse, and the bus passes on some that it
//! cannot, such as those with deeply nested types. Any local user could end the daemon that way.
//! Here such a message is skipped. No file descriptors are accepted either.

use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixStream};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::unix::{OwnedReadHalf, OwnedWriteHalf};
use zbus::address::transport::{Transport, UnixSocket};
use zbus::connection::Builder;
use zbus::connection::socket::{ReadHalf, Split, WriteHalf};
use zbus::{Address, Message};

const READ_SIZE: usize = 2048;

/// Returns a builder for a connection to `address`. An address that is not a Unix socket is left to
/// zbus.
pub(super) fn connect(address: Address) -> zbus::Result<Builder<'static>> {
    let socket = match address.transport() {
        Transport::Unix(unix) => match unix.path() {
            UnixSocket::File(path) => Some(SocketAddr::from_pathname(path)?),
            UnixSocket::Abstract(name) => Some(SocketAddr::from_abstract_name(name.as_bytes())?),
            _ => None,
        },
        _ => None,
    };
    let Some(socket) = socket else { return Ok(Builder::address(address)) };
    let stream = UnixStream::connect_addr(&socket)
        .map_err(|error| zbus::Error::Connection(error.into(), address.into()))?;
    stream.set_nonblocking(true)?;
    let (reader, writer) = tokio::net::UnixStream::from_std(stream)?.into_split();
    let (reader, writer): (Box<dyn ReadHalf>, Box<dyn WriteHalf>) =
        (Box::new(Reader(reader)), Box::new(Writer(writer)));
    Ok(Builder::socket(Split::new(reader, writer)))
}

#[derive(Debug)]
struct Reader(OwnedReadHalf);

#[derive(Debug)]
struct Writer(OwnedWriteHalf);

/// Returns the length of the message that starts with these bytes. A message has 16 fixed bytes,
/// then the header's fields padded to a multiple of 8, and then the body. The bus has checked both
/// lengths against its limits.
fn message_len(bytes: &[u8]) -> Option<usize> {
    let number = |at: usize| {
        let number = *bytes.get(at..)?.first_chunk()?;
        Some(if bytes[0] == b'B' { u32::from_be_bytes(number) } else { u32::from_le_bytes(number) }
            as usize)
    };
    Some(16 + number(12)?.next_multiple_of(8) + number(4)?)
}

#[async_trait::async_trait]
impl ReadHalf for Reader {
    async fn receive_message(
        &mut self,
        _: u64,
        received: &mut Vec<u8>,
        _: &mut Vec<OwnedFd>,
    ) -> zbus::Result<Message> {
        loop {
            match message_len(received) {
                Some(len) if len <= received.len() => {
                    let rest = received.split_off(len);
                    match Message::from_parts(std::mem::replace(received, rest), &mut Vec::new()) {
                        Ok(message) => return Ok(message),
                        Err(error) => tracing::debug!("skipping a message: {error}"),
                    }
                }
                len => {
                    received.reserve_exact(len.map_or(READ_SIZE, |len| len - received.len()));
                    if self.0.read_buf(received).await? == 0 {
                        return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
                    }
                }
            }
        }
    }

    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((self.0.read(buffer).await?, Vec::new()))
    }
}

#[async_trait::async_trait]
impl WriteHalf for Writer {
    /// A batch of messages goes in one write, which wakes the bus once.
    async fn send_messages(&mut self, messages: &[Message]) -> zbus::Result<()> {
        let parts: Vec<&[u8]> = messages.iter().map(|message| &**message.data()).collect();
        Ok(self.0.write_all(&parts.concat()).await?)
    }

    async fn sendmsg(&mut self, buffer: &[u8], _: &[BorrowedFd<'_>]) -> io::Result<usize> {
        self.0.write(buffer).await
    }

    async fn close(&mut self) -> io::Result<()> {
        self.0.shutdown().await
    }
}
