//! Limits on the work of synthesis.
//!
//! Any BDD operation can hit a limit. Rather than return an error from each, [`stop`] unwinds to
//! the nearest [`attempt`], so no half-computed set is ever used.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

/// Why work was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Time,
    Memory,
    /// The attempt used up the effort that it was granted.
    Effort,
    /// A fixed limit, described so as to follow "needs".
    Needs(&'static str),
}

struct Watch {
    started: Instant,
    limit: Duration,
    next_report: Duration,
    progress: Option<fn(&str)>,
    activity: String,
}

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static GRANTED: Cell<u64> = const { Cell::new(u64::MAX) };
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// Starts this thread's clock.
pub fn start(limit: Duration, progress: Option<fn(&str)>) {
    let next_report = Duration::from_secs(1);
    WATCH.set(Some(Watch { started: Instant::now(), limit, next_report, progress, activity: String::new() }));
}

/// Says what progress reports should show.
pub fn announce(activity: String) {
    WATCH.with_borrow_mut(|watch| watch.iter_mut().for_each(|watch| watch.activity.clone_from(&activity)));
}

pub fn stop(reason: Stop) -> ! {
    resume_unwind(Box::new(reason))
}

/// Counts work, in units of about one BDD node visited. Unlike time, it is the same on every run.
pub fn spend(effort: usize) {
    const BETWEEN_CLOCK_READS: u64 = 256;
    let before = SPENT.get();
    let spent = before + effort as u64;
    SPENT.set(spent);
    if spent > GRANTED.get() {
        stop(Stop::Effort);
    }
    if spent / BETWEEN_CLOCK_READS != before / BETWEEN_CLOCK_READS && is_late() {
        stop(Stop::Time);
    }
}

fn is_late() -> bool {
    WATCH.with_borrow_mut(|watch| {
        let Some(watch) = watch else { return false };
        let elapsed = watch.started.elapsed();
        if let Some(progress) = watch.progress.filter(|_| elapsed >= watch.next_report) {
            watch.next_report = elapsed + Duration::from_millis(250);
            progress(&format!("{} ({} s)", watch.activity, elapsed.as_secs()));
        }
        elapsed > watch.limit
    })
}

/// Runs `work` until it ends or hits a limit.
pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T, Stop> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Stop>() {
        Ok(reason) => *reason,
        Err(panic) => resume_unwind(panic),
    })
}

/// Runs work that synthesis can do without, and gives it up at any limit of its own.
pub fn optional<T>(effort: u64, work: impl FnOnce() -> T) -> Option<T> {
    let outer = GRANTED.get();
    GRANTED.set(outer.min(SPENT.get().saturating_add(effort)));
    let outcome = attempt(work);
    GRANTED.set(outer);
    outcome.ok()
}

/// The effort spent on this thread so far.
pub fn spent() -> u64 {
    SPENT.get()
}
