//! Runs jobs on several threads, and completes them in order.
//!
//! The calling thread fills jobs, and workers do them. The worker that finds the oldest job done also completes it,
//! which is to write its output. So output flows while the caller waits for input, without a thread of its own.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Error, Options, memory};

/// The most memory that the parts of a pipeline take, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub(super) job: usize,
    pub(super) worker: usize,
}

impl Needs {
    /// How many threads to use, now that one job has been filled.
    fn thread_count(self, options: &Options) -> usize {
        match options.thread_count() {
            1 => 1,
            wanted => {
                // Buffers keep a margin, and a heap has gaps.
                let job = self.job.saturating_add(self.job / 4);
                let each = job.saturating_add(job / 2).saturating_add(self.worker);
                memory::affordable_threads(wanted, job.saturating_mul(2), each)
            }
        }
    }
}

/// What came of filling a job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filled {
    /// There are no more jobs, and this one is not used.
    Nothing,
    /// A job that is not worth starting the first thread for.
    Minor,
    Job,
}

/// Has each job from `fill` done by one of the workers that `new_worker` makes, and then hands it to `complete`.
///
/// Jobs are reused, and their number is bounded by that of the threads. The first failure in their order ends it.
pub(super) fn run<J: Default + Send, W: FnMut(&mut J) -> Result<(), Error> + Send>(
    options: &Options,
    needs: Needs,
    mut fill: impl FnMut(&mut J) -> Result<Filled, Error>,
    new_worker: impl Fn() -> Result<W, Error>,
    complete: impl FnMut(&mut J) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let shared = Shared::new(complete);
    let filling = thread::scope(|scope| {
        let _closer = Closer(&shared);
        let (mut thread_count, mut started, mut own_worker) = (None, 0, None);
        for number in 0.. {
            // Beyond one for each thread: some that wait for a slow job before them, one queued, and one being filled.
            let Some(mut job) = shared.spare_job(number, started + started / 2 + 2) else { break };
            let filled = fill(&mut job)?;
            if filled == Filled::Nothing {
                break;
            }
            if filled == Filled::Job || started > 0 {
                let count = thread_count.get_or_insert_with(|| needs.thread_count(options));
                if *count > started.max(1) {
                    let start = |worker| memory::new_thread().spawn_scoped(scope, || shared.serve(worker)).ok();
                    match own_worker.take().or_else(|| new_worker().ok()).and_then(start) {
                        Some(_) => started += 1,
                        None => *count = started,
                    }
                }
            }
            if started > 0 {
                shared.submit(number, job);
            } else {
                let worker = own_worker.take().map_or_else(&new_worker, Ok)?;
                let outcome = own_worker.insert(worker)(&mut job);
                shared.deliver(number, job, outcome);
            }
        }
        Ok(())
    });
    let error = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner).error;
    // A caller may recover from a job's failure, which must not hide that input could not be read.
    filling.and(error.map_or(Ok(()), Err))
}

struct State<J> {
    waiting: VecDeque<(u64, J)>,
    done: BTreeMap<u64, (J, Result<(), Error>)>,
    spare: Vec<J>,
    completed: u64,
    /// Until a job is submitted nobody waits, and waking would be a system call for nothing.
    has_workers: bool,
    /// No more jobs will come.
    is_closed: bool,
    /// After an error or a panic, no more work is done.
    is_stopped: bool,
    error: Option<Error>,
}

struct Shared<J, C> {
    state: Mutex<State<J>>,
    complete: Mutex<C>,
    for_workers: Condvar,
    for_caller: Condvar,
}

/// A panic stops the pipeline and is passed on by the scope, so a poisoned lock needs no second one.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<J: Default, C: FnMut(&mut J) -> Result<(), Error>> Shared<J, C> {
    fn new(complete: C) -> Self {
        let state = State {
            waiting: VecDeque::new(),
            done: BTreeMap::new(),
            spare: Vec::new(),
            completed: 0,
            has_workers: false,
            is_closed: false,
            is_stopped: false,
            error: None,
        };
        Self { state: state.into(), complete: complete.into(), for_workers: Condvar::new(), for_caller: Condvar::new() }
    }

    /// Waits until job `number` would make at most `max_open` that are not complete.
    fn spare_job(&self, number: u64, max_open: usize) -> Option<J> {
        let is_full = |state: &mut State<J>| number - state.completed >= max_open as u64 && !state.is_stopped;
        let mut state = self.for_caller.wait_while(lock(&self.state), is_full).unwrap_or_else(PoisonError::into_inner);
        (!state.is_stopped).then(|| state.spare.pop().unwrap_or_default())
    }

    fn submit(&self, number: u64, job: J) {
        let mut state = lock(&self.state);
        state.has_workers = true;
        state.waiting.push_back((number, job));
        drop(state);
        self.for_workers.notify_one();
    }

    /// The life of a worker thread.
    fn serve(&self, mut worker: impl FnMut(&mut J) -> Result<(), Error>) {
        let _closer = Closer(self);
        while let Some((number, mut job)) = self.next_job() {
            let outcome = worker(&mut job);
            self.deliver(number, job, outcome);
        }
    }

    fn next_job(&self) -> Option<(u64, J)> {
        let is_idle = |state: &mut State<J>| state.waiting.is_empty() && !state.is_closed && !state.is_stopped;
        let mut state = self.for_workers.wait_while(lock(&self.state), is_idle).unwrap_or_else(PoisonError::into_inner);
        if state.is_stopped { None } else { state.waiting.pop_front() }
    }

    /// Takes a job that is done, and completes all whose turn it is. Only one thread at a time finds such a job.
    fn deliver(&self, number: u64, job: J, outcome: Result<(), Error>) {
        let mut state = lock(&self.state);
        state.done.insert(number, (job, outcome));
        while !state.is_stopped {
            let turn = state.completed;
            let Some((mut job, outcome)) = state.done.remove(&turn) else { return };
            drop(state);
            let outcome = outcome.and_then(|()| lock(&self.complete)(&mut job));
            state = lock(&self.state);
            if let Err(error) = outcome {
                (state.error, state.is_stopped) = (Some(error), true);
            } else {
                state.spare.push(job);
                state.completed += 1;
            }
            if state.has_workers {
                self.for_caller.notify_one();
            }
        }
    }
}

/// Wakes every thread when one leaves, so that none waits for it, not even after a panic.
struct Closer<'a, J, C>(&'a Shared<J, C>);

impl<J, C> Drop for Closer<'_, J, C> {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.is_closed = true;
        state.is_stopped |= thread::panicking();
        if state.has_workers {
            self.0.for_workers.notify_all();
            self.0.for_caller.notify_all();
        }
    }
}
