//! Shares UDP ports between all plugins in the process.
//!
//! Each open port has a thread that reads it. One more thread opens and closes ports, so that the
//! audio thread can change its port by storing a number.

use std::net::{Ipv4Addr, UdpSocket};
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use periphon_dsp::service::Service;
use rosc::OscMessage;

use crate::osc;

/// How often a port that another program holds is tried again.
const RETRY: Duration = Duration::from_millis(500);
/// How long a reader takes to notice its end if the packet that wakes it is lost.
const READ_TIMEOUT: Duration = Duration::from_millis(200);
const MAX_PACKET_BYTES: usize = 65536;

static HUB: Mutex<Weak<Hub>> = Mutex::new(Weak::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Member {
    /// 0 for none.
    port: Arc<AtomicU16>,
    receive: Box<dyn FnMut(&OscMessage) + Send>,
}

type Members = Arc<Mutex<Vec<Member>>>;

/// Receives the messages of one port until dropped.
pub(crate) struct Subscription {
    port: Arc<AtomicU16>,
    hub: Arc<Hub>,
}

impl Subscription {
    /// If the port is free, it is open when this returns. `receive` runs on the port's thread.
    pub fn new(port: u16, receive: impl FnMut(&OscMessage) + Send + 'static) -> Self {
        let (hub, port) = (Hub::shared(), Arc::new(AtomicU16::new(port)));
        lock(&hub.ports.members).push(Member { port: port.clone(), receive: Box::new(receive) });
        hub.ports.reconcile();
        Self { port, hub }
    }

    /// Moves to another port, or to none with 0. Safe on the audio thread.
    pub fn set_port(&self, port: u16) {
        if self.port.load(Ordering::Relaxed) != port {
            self.port.store(port, Ordering::Relaxed);
            self.hub.keeper.wake();
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        lock(&self.hub.ports.members).retain(|member| !Arc::ptr_eq(&member.port, &self.port));
        self.hub.ports.reconcile();
    }
}

struct Hub {
    ports: Arc<Ports>,
    keeper: Service,
}

impl Hub {
    fn shared() -> Arc<Self> {
        let mut shared = lock(&HUB);
        shared.upgrade().unwrap_or_else(|| {
            let ports = Arc::new(Ports::default());
            let kept = ports.clone();
            let keeper = Service::start("periphon-osc", move || {
                if kept.reconcile() { thread::park() } else { thread::park_timeout(RETRY) }
            });
            let hub = Arc::new(Self { ports, keeper });
            *shared = Arc::downgrade(&hub);
            hub
        })
    }
}

#[derive(Default)]
struct Ports {
    members: Members,
    readers: Mutex<Vec<Reader>>,
}

impl Ports {
    /// Opens the ports that members want and closes the rest. Says whether all could be opened.
    fn reconcile(&self) -> bool {
        let mut readers = lock(&self.readers);
        let ports =
            |members: &[Member]| members.iter().map(|m| m.port.load(Ordering::Relaxed)).collect();
        let wanted: Vec<u16> = ports(&lock(&self.members));
        readers.retain(|reader| wanted.contains(&reader.port));
        let mut all_open = true;
        for port in wanted {
            if port != 0 && readers.iter().all(|reader| reader.port != port) {
                match Reader::open(port, self.members.clone()) {
                    Ok(reader) => readers.push(reader),
                    Err(_) => all_open = false,
                }
            }
        }
        all_open
    }
}

struct Reader {
    port: u16,
    socket: Arc<UdpSocket>,
    service: Service,
}

impl Reader {
    fn open(port: u16, members: Members) -> std::io::Result<Self> {
        let socket = Arc::new(UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?);
        socket.set_read_timeout(Some(READ_TIMEOUT))?;
        let (source, mut packet) = (socket.clone(), vec![0; MAX_PACKET_BYTES]);
        let service = Service::start("periphon-osc-port", move || {
            let Ok(size) = source.recv(&mut packet) else { return };
            let mut members = lock(&members);
            osc::for_each_message(&packet[..size], &mut |message| {
                let listening =
                    members.iter_mut().filter(|m| m.port.load(Ordering::Relaxed) == port);
                listening.for_each(|member| (member.receive)(message));
            });
        });
        Ok(Self { port, socket, service })
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.service.stop();
        // An empty packet ends the wait at once; if it fails, the read times out.
        let _ = self.socket.send_to(&[], (Ipv4Addr::LOCALHOST, self.port));
    }
}
