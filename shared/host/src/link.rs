//! Keeps the room the same in all instances that give it the same name.
//!
//! Each instance holds the whole room in its own parameters and files, so each saves it. The latest
//! edit wins. Values pass through atomics on the audio threads; files, and the values of instances
//! that are not playing, are carried by one thread for the whole process.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use periphon_dsp::service::Service;
use periphon_dsp::sync::{Shared, lock};

use crate::room::NAMES;
use crate::store::Store;
use crate::{Files, Plugin, guarded};

const MAX_VALUES: usize = 32;
const ROUND_INTERVAL: Duration = Duration::from_millis(40);

struct Room {
    members: AtomicUsize,
    values: [AtomicU32; MAX_VALUES],
    files: Mutex<Files>,
    /// Counts the changes of the files.
    revision: AtomicU64,
}

static ROOMS: [Room; NAMES.len()] = [const {
    Room {
        members: AtomicUsize::new(0),
        values: [const { AtomicU32::new(0) }; MAX_VALUES],
        files: Mutex::new(Files::NONE),
        revision: AtomicU64::new(0),
    }
}; NAMES.len()];

#[derive(Default)]
struct Seen {
    /// 0 for none.
    name: usize,
    /// Each value as it last was here, and in the room.
    values: [(f32, u32); MAX_VALUES],
    /// Of the room's files; `None` before the first look.
    revision: Option<u64>,
    owes_files: bool,
}

impl Seen {
    fn leave(&mut self) {
        if self.name != 0 {
            ROOMS[std::mem::take(&mut self.name)].members.fetch_sub(1, AcqRel);
        }
    }
}

struct Member<P: Plugin> {
    store: Arc<Store<P>>,
    /// The parameter with the name, and then the shared ones.
    params: Vec<usize>,
    seen: Mutex<Seen>,
}

impl<P: Plugin> Member<P> {
    fn exchange_values(&self, seen: &mut Seen) {
        let (name, mut leads) =
            (self.store.value(self.params[0]) as usize, self.store.take_loaded());
        let joins = name != seen.name;
        if joins {
            seen.leave();
            leads |= name != 0 && ROOMS[name].members.fetch_add(1, AcqRel) == 0;
            *seen = Seen { name, ..Seen::default() };
        }
        if name == 0 {
            return;
        }
        seen.owes_files |= leads;
        for (index, (&param, (own, theirs))) in
            self.params.iter().zip(&mut seen.values).enumerate().skip(1)
        {
            let (value, shared) = (self.store.value(param), &ROOMS[name].values[index]);
            if leads || (!joins && value != *own) {
                (*own, *theirs) = (value, value.to_bits());
                shared.store(*theirs, Relaxed);
            } else if joins || shared.load(Relaxed) != *theirs {
                *theirs = shared.load(Relaxed);
                if f32::from_bits(*theirs) != value {
                    self.store.adopt(param, f32::from_bits(*theirs));
                }
                *own = self.store.value(param);
            }
        }
    }
}

trait Carried: Send + Sync {
    /// Exchanges values and files. Not for the audio thread.
    fn exchange(&self);
}

impl<P: Plugin> Carried for Member<P> {
    fn exchange(&self) {
        let mut seen = lock(&self.seen);
        self.exchange_values(&mut seen);
        let (room, owes_files) = (&ROOMS[seen.name], std::mem::take(&mut seen.owes_files));
        if seen.name == 0 || (!owes_files && seen.revision == Some(room.revision.load(Acquire))) {
            return;
        }
        let mut files = lock(&room.files);
        if owes_files {
            *files = self.store.files().only::<P>(|slot| slot.is_of_room);
            room.revision.fetch_add(1, Release);
        }
        seen.revision = Some(room.revision.load(Acquire));
        let shared = files.clone();
        // Reading a mesh takes a while, and the audio thread should not find the lock taken.
        drop((files, seen));

        // Another instance has already read these files, so they are sound.
        let _ = self.store.edit_files(|own| {
            Files(own.only::<P>(|slot| !slot.is_of_room).0.into_iter().chain(shared.0).collect())
        });
    }
}

type Members = Arc<Mutex<Vec<Arc<dyn Carried>>>>;

/// Lives as long as any instance with a room does.
struct Carrier {
    members: Members,
    rounds: Arc<AtomicU64>,
    service: Service,
}

impl Carrier {
    fn shared() -> Arc<Self> {
        static SHARED: Shared<Carrier> = Shared::empty();
        SHARED.get_or(|| {
            let members = Members::default();
            let rounds = Arc::new(AtomicU64::new(0));
            let (carried, counted) = (members.clone(), rounds.clone());
            let service = Service::start("periphon-rooms", move || {
                std::thread::park_timeout(ROUND_INTERVAL);
                Self::round(&carried);
                counted.fetch_add(1, Release);
            });
            Self { members, rounds, service }
        })
    }

    /// The first round to end may have begun too early.
    fn wait_for_round(&self) {
        let awaited = self.rounds.load(Acquire) + 2;
        while self.rounds.load(Acquire) < awaited {
            self.service.wake();
            std::thread::sleep(Duration::from_micros(200));
        }
    }

    /// Twice, so that those before an editor in the list hear of its edit too.
    fn round(members: &Members) {
        let members = lock(members);
        members.iter().chain(members.iter()).for_each(|member| guarded((), || member.exchange()));
    }
}

pub(crate) struct Link<P: Plugin> {
    member: Arc<Member<P>>,
    carrier: Arc<Carrier>,
}

impl<P: Plugin> Link<P> {
    /// `None` for a plugin without a room.
    pub fn new(store: &Arc<Store<P>>) -> Option<Self> {
        let of_room = (0..store.params.len()).filter(|&index| store.params[index].is_of_room);
        let params = Some(of_room.collect::<Vec<_>>()).filter(|params| !params.is_empty())?;
        assert!(params.len() <= MAX_VALUES);
        let member = Arc::new(Member { store: store.clone(), params, seen: Mutex::default() });
        let carrier = Carrier::shared();
        lock(&carrier.members).push(member.clone());
        Some(Self { member, carrier })
    }

    /// Brings all instances up to date, if this one has a name. Not for the audio thread.
    pub fn settle(&self) {
        if self.is_named() {
            Carrier::round(&self.carrier.members);
        }
    }

    pub fn is_named(&self) -> bool {
        self.member.store.value(self.member.params[0]) != 0.0
    }

    /// Exchanges values on the audio thread. Only a bounce waits for its turn, and for files.
    pub fn exchange(&self, offline: bool) {
        if !self.is_named() {
            return;
        }
        let seen =
            if offline { Some(lock(&self.member.seen)) } else { self.member.seen.try_lock().ok() };
        let Some(mut seen) = seen else { return };
        self.member.exchange_values(&mut seen);
        let lacks_files =
            seen.owes_files || seen.revision != Some(ROOMS[seen.name].revision.load(Acquire));
        drop(seen);
        if offline && lacks_files {
            self.carrier.wait_for_round();
        }
    }
}

impl<P: Plugin> Drop for Link<P> {
    fn drop(&mut self) {
        lock(&self.carrier.members)
            .retain(|member| !std::ptr::addr_eq(Arc::as_ptr(member), Arc::as_ptr(&self.member)));
        lock(&self.member.seen).leave();
    }
}
