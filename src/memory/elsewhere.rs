//! What other systems report.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::Room;

/// The bytes that the process holds.
pub fn resident() -> f64 {
    let Ok(id) = sysinfo::get_current_pid() else { return 0.0 };
    let (mut system, memory) = (System::new(), ProcessRefreshKind::nothing().with_memory());
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, memory);
    system.process(id).map_or(0.0, |process| process.memory() as f64)
}

pub fn own_rooms() -> Vec<Room> {
    Vec::new()
}

/// A system that the crate does not know reports 0.
pub fn shared_rooms() -> Vec<Room> {
    let mut system = System::new();
    system.refresh_memory();
    let available = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    available.map(|bytes| (bytes as f64, "free memory")).into_iter().collect()
}
