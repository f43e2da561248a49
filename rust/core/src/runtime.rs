//! Threads and interruption.
//!
//! Each job builds its own pool and drops it. Rayon's global pool is never touched, because a
//! forked process would inherit it without its threads and wait for ever.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use crate::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Whether a job may use threads, and whether it has been asked to stop.
///
/// The default runs on the calling thread and is never interrupted.
#[derive(Clone, Default)]
pub struct Runtime {
    threaded: bool,
    stop: Option<Arc<AtomicBool>>,
}

impl Runtime {
    /// Runs `job` on `threads` threads, while the calling thread polls `should_stop`.
    pub fn supervise<T: Send>(
        threads: usize,
        mut should_stop: impl FnMut() -> bool,
        job: impl FnOnce(&Runtime) -> Result<T> + Send,
    ) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.max(1))
            .build()
            .map_err(|error| Error::Threads(error.to_string()))?;
        let stop = Arc::new(AtomicBool::new(false));
        let runtime = Runtime { threaded: threads > 1, stop: Some(stop.clone()) };
        let (sender, receiver) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job(&runtime))));
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(result) => return result,
                    // The job panicked, and the scope passes that on.
                    Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::Interrupted),
                    Err(mpsc::RecvTimeoutError::Timeout) => {
                        if !stop.load(Ordering::Relaxed) && should_stop() {
                            stop.store(true, Ordering::Relaxed);
                        }
                    }
                }
            }
        })
    }

    pub(crate) fn threaded(&self) -> bool {
        self.threaded
    }

    /// The same job, for work that is already one thread's share.
    pub(crate) fn serial(&self) -> Runtime {
        Runtime { threaded: false, stop: self.stop.clone() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match &self.stop {
            Some(stop) if stop.load(Ordering::Relaxed) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    /// Hands `items` out to the threads, each of which keeps one `workspace` throughout.
    pub(crate) fn share<I: Iterator + Send, W>(
        &self,
        items: I,
        workspace: impl Fn() -> W + Sync,
        work: impl Fn(&mut W, I::Item) + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(items);
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = || {
            let mut own = None;
            while let (Ok(()), Some(item)) = (self.check(), next()) {
                work(own.get_or_insert_with(&workspace), item);
            }
        };
        if self.threaded {
            rayon::broadcast(|_| drain());
        } else {
            drain();
        }
        self.check()
    }
}
