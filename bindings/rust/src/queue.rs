//! The queue, and its calls on single items.
//!
//! Every unsafe block rests on two facts. The handle is live, and the library
//! lets any calls on it overlap. Each word in the queue is a packed `T`, which
//! exactly one delete, cancel or upsert receives.

use crate::ffi::{self, Item};
use crate::key::nanoseconds;
use crate::ticket::Issuer;
use crate::word::{give, take};
use crate::{Backend, DeleteError, InsertError};
use std::{fmt, marker::PhantomData, sync::Mutex, time::Duration};

struct Handle(ffi::Queue);

// SAFETY: any thread may make any call, and only the owner destroys.
unsafe impl Send for Handle {}
unsafe impl Sync for Handle {}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { ffi::pq_destroy(self.0) }
    }
}

/// A concurrent priority queue of `T`, smallest key first.
///
/// A value of up to 8 bytes is stored in the queue itself, and a larger one is
/// boxed. Dropping the queue drops each value that is left.
///
/// Values move between threads but are never shared, so the queue is `Send` and
/// `Sync` exactly when `T` is `Send`:
///
/// ```
/// fn shared(_: impl Send + Sync) {}
/// shared(pqlf::Queue::<std::cell::Cell<u8>>::new());
/// ```
/// ```compile_fail,E0277
/// fn sent(_: impl Send) {}
/// sent(pqlf::Queue::<std::rc::Rc<u8>>::new());
/// ```
/// ```compile_fail,E0277
/// fn shared(_: impl Sync) {}
/// shared(pqlf::Queue::<std::sync::MutexGuard<u8>>::new());
/// ```
///
/// It is invariant in `T`, or a short borrow could be put in a queue of long ones:
///
/// ```compile_fail
/// use pqlf::Queue;
/// fn shorten<'a>(queue: &'a Queue<&'static str>) -> &'a Queue<&'a str> { queue }
/// ```
/// ```compile_fail
/// use pqlf::Queue;
/// fn lengthen<'a>(queue: Queue<&'a str>) -> Queue<&'static str> { queue }
/// ```
///
/// What its values borrow must outlive it:
///
/// ```compile_fail,E0597
/// let queue = pqlf::Queue::new();
/// let text = String::new();
/// queue.insert(1, &text).unwrap();
/// ```
pub struct Queue<T> {
    handle: Handle,
    /// `None` if the queue has no tickets.
    issuer: Option<Issuer>,
    /// A mutex has the variance and the thread bounds that the queue needs.
    values: PhantomData<Mutex<T>>,
}

impl<T> Queue<T> {
    /// Makes an empty queue with no capacity, on the default backend, which is
    /// lock-free and keeps equal keys in order of arrival.
    pub fn new() -> Self {
        Self::builder()
            .build()
            .expect("the default options suit the default backend")
    }

    /// # Safety
    /// `raw` must be an empty queue that nothing else uses.
    pub(crate) unsafe fn adopt(raw: ffi::Queue, issuer: Option<Issuer>) -> Self {
        Self {
            handle: Handle(raw),
            issuer,
            values: PhantomData,
        }
    }

    pub(crate) fn raw(&self) -> ffi::Queue {
        self.handle.0
    }

    pub(crate) fn issuer(&self) -> Option<Issuer> {
        self.issuer
    }

    /// Adds an item, or hands the value back. Equal keys are all kept.
    pub fn insert(&self, key: u64, value: T) -> Result<(), InsertError<T>> {
        unsafe { give(value, |word| ffi::pq_insert(self.raw(), key, word)) }
    }

    /// As [`insert`](Self::insert), but waits for a place in a full queue.
    /// `Duration::ZERO` tries once, and `Duration::MAX` never expires.
    pub fn insert_wait(&self, key: u64, value: T, timeout: Duration) -> Result<(), InsertError<T>> {
        unsafe {
            give(value, |word| {
                ffi::pq_insert_wait(self.raw(), key, word, nanoseconds(timeout))
            })
        }
    }

    /// Takes the item with the smallest key, without waiting for one.
    pub fn delete_min(&self) -> Option<(u64, T)> {
        self.try_delete_min().ok()
    }

    /// As [`delete_min`](Self::delete_min), but tells `Empty` from `Closed`.
    pub fn try_delete_min(&self) -> Result<(u64, T), DeleteError> {
        unsafe { take(|item| ffi::pq_delete_min(self.raw(), item)) }
    }

    /// Takes the minimum only if its key is at most `max_key`, in one atomic step.
    pub fn delete_min_upto(&self, max_key: u64) -> Option<(u64, T)> {
        unsafe { take(|item| ffi::pq_delete_min_upto(self.raw(), max_key, item)) }.ok()
    }

    /// Waits for an item and takes the minimum, or gives `Timeout` or `Closed`.
    /// `Duration::ZERO` tries once, and `Duration::MAX` never expires.
    ///
    /// ```
    /// use std::{thread, time::Duration};
    ///
    /// let jobs = pqlf::Queue::new();
    /// thread::scope(|threads| {
    ///     let worker = threads.spawn(|| {
    ///         let mut total = 0;
    ///         while let Ok((_, job)) = jobs.delete_min_wait(Duration::MAX) {
    ///             total += job;
    ///         }
    ///         total
    ///     });
    ///     jobs.insert(1, 40).unwrap();
    ///     jobs.insert(2, 2).unwrap();
    ///     jobs.close();
    ///     assert_eq!(worker.join().unwrap(), 42);
    /// });
    /// ```
    pub fn delete_min_wait(&self, timeout: Duration) -> Result<(u64, T), DeleteError> {
        unsafe { take(|item| ffi::pq_delete_min_wait(self.raw(), item, nanoseconds(timeout))) }
    }

    /// Reads keys as deadlines, sleeps until the minimum is due, and takes it. An
    /// earlier deadline inserted meanwhile wakes it in time. On a closed queue it
    /// gives `Empty` at once if items are left but none is due.
    ///
    /// ```
    /// use pqlf::{key, Queue};
    /// use std::time::Duration;
    ///
    /// let timers = Queue::new();
    /// timers.insert(key::after(Duration::from_millis(2)), "ring").unwrap();
    /// let (deadline, _) = timers.delete_due(Duration::MAX).unwrap();
    /// assert!(deadline <= key::now());
    /// ```
    pub fn delete_due(&self, timeout: Duration) -> Result<(u64, T), DeleteError> {
        unsafe { take(|item| ffi::pq_delete_due(self.raw(), item, nanoseconds(timeout))) }
    }

    /// The smallest key. Its value is not lent, since another thread may drop it.
    pub fn peek_key(&self) -> Option<u64> {
        let mut item = Item::BLANK;
        DeleteError::check(unsafe { ffi::pq_find_min(self.raw(), &mut item) }).ok()?;
        Some(item.key)
    }

    /// The number of items: exact while no call is running, otherwise an estimate.
    pub fn len(&self) -> usize {
        unsafe { ffi::pq_size(self.raw()) as usize }
    }

    /// Whether [`len`](Self::len) is 0.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Refuses inserts from now on, and wakes every waiter. What is left still drains.
    pub fn close(&self) {
        unsafe { ffi::pq_close(self.raw()) };
    }

    /// Whether [`close`](Self::close) has been called.
    pub fn is_closed(&self) -> bool {
        unsafe { ffi::pq_is_closed(self.raw()) != 0 }
    }

    /// The backend that this queue runs on.
    pub fn backend(&self) -> Backend {
        unsafe { Backend::new(&*ffi::pq_backend_of(self.raw())) }
    }
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for Queue<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Queue")
            .field("backend", &self.backend().name)
            .field("len", &self.len())
            .field("closed", &self.is_closed())
            .finish()
    }
}
