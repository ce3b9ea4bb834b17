//! What a listener can tell its user about its port.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use periphon_dsp::sync::lock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connection {
    Off,
    Local,
    Network,
    InUse,
    Forbidden,
    Failed,
}

impl Connection {
    pub const ALL: [Self; 6] =
        [Self::Off, Self::Local, Self::Network, Self::InUse, Self::Forbidden, Self::Failed];

    pub fn is_listening(self) -> bool {
        matches!(self, Self::Local | Self::Network)
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Off => "Off",
            Self::Local => "Listening on this computer",
            Self::Network => "Listening on the network",
            Self::InUse => "Port in use by another program; still trying",
            Self::Forbidden => "Port not allowed; choose one above 1023",
            Self::Failed => "Port could not be opened; still trying",
        }
    }
}

/// All but [`last_unused`](Self::last_unused) can be read on the audio thread.
#[derive(Default)]
pub struct Status {
    connection: AtomicU8,
    messages_per_s: AtomicU32,
    unused: AtomicU32,
    last_unused: Mutex<String>,
}

impl Status {
    #[inline]
    pub fn connection(&self) -> Connection {
        Connection::ALL[usize::from(self.connection.load(Relaxed))]
    }

    #[inline]
    pub fn messages_per_s(&self) -> u32 {
        self.messages_per_s.load(Relaxed)
    }

    /// How many messages nothing on the port could use.
    #[inline]
    pub fn unused(&self) -> u32 {
        self.unused.load(Relaxed)
    }

    /// The last of those with the reason, or an empty text.
    pub fn last_unused(&self) -> String {
        lock(&self.last_unused).clone()
    }

    pub(crate) fn set_connection(&self, connection: Connection) {
        self.connection.store(connection as u8, Relaxed);
        if !connection.is_listening() {
            self.set_traffic(0, 0, "");
        }
    }

    pub(crate) fn set_traffic(&self, messages_per_s: u32, unused: u32, last_unused: &str) {
        last_unused.clone_into(&mut lock(&self.last_unused));
        self.messages_per_s.store(messages_per_s, Relaxed);
        self.unused.store(unused, Relaxed);
    }
}
