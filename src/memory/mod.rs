//! How much more memory this process can have. Work that would not fit is refused before it starts.
//!
//! ```
//! use lpqaoa::model::Space;
//! use lpqaoa::sim::{SimError, State};
//!
//! let state = State::uniform(&Space::qubits(24)?)?;
//! lpqaoa::memory::set_limit(Some(100 << 20));
//! // The amplitudes would take 256 MiB.
//! assert!(matches!(state.amplitudes(), Err(SimError::Memory { .. })));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod system;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// A need that cannot be met, in bytes, and the limit that stands in the way.
#[derive(Debug)]
pub(crate) struct Shortage {
    pub what: String,
    pub needed: f64,
    pub available: f64,
    pub limit: &'static str,
}

/// Smaller needs are granted without asking the system.
const TRIVIAL_BYTES: f64 = 8e6;
/// Room for thread stacks, buffers and the allocator's slack.
const OVERHEAD_BYTES: f64 = 16e6;

/// Bytes for the whole process, or [`UNSET`]: as the user has set them, and its part of a node.
static LIMIT: AtomicU64 = AtomicU64::new(UNSET);
static PART: AtomicU64 = AtomicU64::new(UNSET);
const UNSET: u64 = u64::MAX;

/// The bytes that are left under a limit, and the limit's name.
type Room = (f64, &'static str);

/// Sets how many bytes the whole process may use, in place of the estimate of what the system has
/// left. `None` goes back to the estimate. The process's own limits (`ulimit`) apply either way.
pub fn set_limit(bytes: Option<u64>) {
    LIMIT.store(bytes.map_or(UNSET, |bytes| bytes.min(UNSET - 1)), Ordering::Relaxed);
}

/// Keeps this process to an equal part of what is left now, as one of so many on its node.
pub(crate) fn share_with(processes: usize) {
    if let Some((room, _)) = tightest(system::shared_rooms()) {
        PART.store((system::resident() + room / processes as f64) as u64, Ordering::Relaxed);
    }
}

fn tightest(rooms: impl IntoIterator<Item = Room>) -> Option<Room> {
    rooms.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
}

fn rooms() -> Vec<Room> {
    let under = |bytes: &AtomicU64, name| match bytes.load(Ordering::Relaxed) {
        UNSET => None,
        bytes => Some((bytes as f64 - system::resident(), name)),
    };
    let mut rooms = system::own_rooms();
    match under(&LIMIT, "the limit that was set") {
        Some(room) => rooms.push(room),
        None => {
            rooms.extend(system::shared_rooms());
            rooms.extend(under(&PART, "this process's part of the node"));
        }
    }
    rooms
}

/// Refuses `what` if it needs more bytes than are available.
pub(crate) fn check(needed: f64, what: impl FnOnce() -> String) -> Result<(), Shortage> {
    if needed < TRIVIAL_BYTES {
        return Ok(());
    }
    // Threads take address space too, so start them before looking.
    static STARTED: AtomicBool = AtomicBool::new(false);
    if rayon::current_thread_index().is_none() && !STARTED.swap(true, Ordering::Relaxed) {
        rayon::broadcast(|_| drop(std::hint::black_box(vec![0u8; 1])));
    }
    let needed = needed + OVERHEAD_BYTES;
    match tightest(rooms()).unwrap_or_else(|| (largest_allocation(needed), "the allocator's limit"))
    {
        (available, limit) if needed > available => {
            Err(Shortage { what: what(), needed, available: available.max(0.0), limit })
        }
        _ => Ok(()),
    }
}

/// Where the system states no limits: halves the request until it is granted.
fn largest_allocation(mut bytes: f64) -> f64 {
    while Vec::<u8>::new().try_reserve(bytes as usize).is_err() {
        bytes /= 2.0;
    }
    bytes
}
