//! A stand-in for polkit, which gives the answer that it has been told to give.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use zbus::message::Type;
use zbus::{Message, OwnedVariant};

use crate::{Client, PrivateBus};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Consent {
    Always,
    OnlyTemporary,
    Never,
    /// It does not answer, as while a password is being typed.
    Pending,
}

/// Each question is noted as the last word of its action and its connector, such as `temporary DP-1`.
pub struct Polkit(Arc<Mutex<(Consent, Vec<String>)>>);

impl Polkit {
    /// Its thread ends with the bus.
    pub fn start(bus: &PrivateBus) -> Self {
        let (client, state) =
            (Client::connect(bus), Arc::new(Mutex::new((Consent::Always, Vec::new()))));
        client.driver("RequestName", &("org.freedesktop.PolicyKit1", 0u32));
        let own = Arc::clone(&state);
        std::thread::spawn(move || {
            while let Some(call) = client.receive_whenever() {
                type Question = (
                    (String, BTreeMap<String, OwnedVariant>),
                    String,
                    BTreeMap<String, String>,
                    u32,
                    String,
                );
                let question = call
                    .body()
                    .deserialize::<Question>()
                    .ok()
                    .filter(|_| call.message_type() == Type::MethodCall);
                let Some((_, action, details, ..)) = question else { continue };
                let (mut state, term) = (own.lock().unwrap(), action.rsplit('-').next().unwrap());
                state.1.push(format!(
                    "{term} {}",
                    details.get("connector").map_or("-", String::as_str)
                ));
                let is_granted = state.0 == Consent::Always
                    || state.0 == Consent::OnlyTemporary && term == "temporary";
                let answer = ((is_granted, false, BTreeMap::<String, String>::new()),);
                if state.0 != Consent::Pending {
                    client.send(&Message::method_return(&call.header()).build(&answer).unwrap());
                }
            }
        });
        Self(state)
    }

    pub fn answer(&self, consent: Consent) {
        self.0.lock().unwrap().0 = consent;
    }

    pub fn take_questions(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap().1)
    }
}
