//! The answers that take long to work out. The daemon runs them on threads.

use std::io;

use edidd_client::bus::path;
use edidd_client::bus::reply::{MAX_REPLY, Refusal, deliver, invalid, returning};
use edidd_codec::edid;
use edidd_state::decoded::{self, Decoded, Summary};
use edidd_state::{Connector, State};
use zbus::{Message, ObjectPath};

use super::calls::own;

/// Even the smallest EDID weighs this much, so that the number of calls is limited too.
const LEAST_WEIGHT: usize = 1 << 10;

const MAX_TOKENS: usize = 1024;
/// A token has about 250 bytes.
const MAX_TOKENS_LEN: usize = 1 << 20;

/// Works out the reply to a call.
type Work = Box<dyn FnOnce(&Message) -> Option<Message> + Send>;

pub struct Job {
    /// The calls of one lane run one after another.
    pub lane: String,
    pub call: Message,
    /// What it costs to keep this call waiting, roughly in bytes.
    pub weight: usize,
    pub work: Work,
}

impl Job {
    pub(super) fn new(
        lane: &str,
        call: &Message,
        weight: usize,
        work: impl FnOnce(&Message) -> Result<Message, Refusal> + Send + 'static,
    ) -> Self {
        let work = Box::new(|call: &Message| deliver(call, work(call)));
        Self { lane: lane.into(), call: call.clone(), weight: weight.max(LEAST_WEIGHT), work }
    }

    /// Bytes that cannot be an EDID are refused at once, so that they are never kept.
    pub(super) fn decode(call: &Message) -> Result<Self, Refusal> {
        let refusal = |error| match error {
            edid::Error::TooLarge => own("TooLarge", error),
            _ => own("InvalidEdid", error),
        };
        edid::framing::check(call.body().deserialize()?).map_err(refusal)?;
        Ok(Self::new("decode", call, call.data().len(), move |call| {
            let decoded = Decoded::new(call.body().deserialize()?, false).map_err(refusal)?;
            returning(call, &json(Summary::new(None, None, Some(&decoded)), &decoded)?)
        }))
    }

    pub(super) fn get_decoded(call: &Message, connector: &Connector) -> Option<Self> {
        let (decoded, connector) = (connector.decoded.clone()?, connector.clone());
        Some(Self::new("decode", call, decoded.bytes.len(), move |call| {
            returning(call, &json(connector.summary(), &decoded)?)
        }))
    }

    pub(super) fn match_tokens(call: &Message, state: &State) -> Result<Self, Refusal> {
        let body = call.body();
        if body.len() > MAX_TOKENS_LEN || body.deserialize::<Vec<&str>>()?.len() > MAX_TOKENS {
            let limit = format!("Match takes at most {MAX_TOKENS} tokens, of 1 MiB in all");
            return Err(invalid(limit));
        }
        let displays = Vec::from_iter(state.values().filter(|it| it.is_display()).cloned());
        Ok(Self::new("match", call, call.data().len(), move |call| {
            let present = Vec::from_iter(displays.iter().map(Connector::token));
            let found =
                edidd_state::match_tokens(&call.body().deserialize::<Vec<&str>>()?, &present);
            let nothing = || ObjectPath::from_static_str_unchecked("/");
            let object =
                |at: Option<usize>| at.map_or_else(nothing, |at| path(displays[at].name()));
            returning(call, &Vec::from_iter(found.into_iter().map(object)))
        }))
    }
}

fn json(summary: Summary, decoded: &Decoded) -> Result<String, Refusal> {
    let too_large = "the JSON of this EDID is too large for the bus (use edidctl decode)";
    let mut out = Bounded(Vec::new());
    decoded::write_full(&mut out, summary, decoded).map_err(|_| own("TooLarge", too_large))?;
    Ok(String::from_utf8(out.0).unwrap_or_default())
}

/// A buffer that fails as soon as a reply becomes too large, which stops the work on that reply.
struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_REPLY {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
