//! Background threads that end with their owner, so that a plugin library can be unloaded.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// A thread that repeats a step until this is dropped. A step with nothing to do should park.
pub struct Service {
    quit: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Service {
    /// # Panics
    ///
    /// If the system cannot start a thread.
    pub fn start(name: &str, mut step: impl FnMut() + Send + 'static) -> Self {
        let quit = Arc::new(AtomicBool::new(false));
        let must_quit = quit.clone();
        let work = move || {
            while !must_quit.load(Ordering::Acquire) {
                step();
            }
        };
        let thread = thread::Builder::new().name(name.into()).spawn(work);
        Self { quit, thread: Some(thread.expect("the system can start a thread")) }
    }

    /// Ends the thread's parking. This never blocks.
    pub fn wake(&self) {
        if let Some(thread) = &self.thread {
            thread.thread().unpark();
        }
    }

    /// Makes the current step the last.
    pub fn stop(&self) {
        self.quit.store(true, Ordering::Release);
        self.wake();
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.stop();
        // A panic there has already been reported, and must not spread to the host's thread.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
