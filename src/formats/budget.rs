//! Asks for memory ahead of a reader whose needs grow as it goes.

use crate::sim::{SimError, check_memory};

/// Asking reads several system files, so it is done once for this many bytes.
const STEP_BYTES: usize = 8_000_000;

/// The bytes that were found to be available and are not spent yet.
pub struct MemoryBudget {
    left: usize,
}

impl Default for MemoryBudget {
    fn default() -> Self {
        Self { left: STEP_BYTES / 4 }
    }
}

impl MemoryBudget {
    /// Refuses `what` unless `bytes` more can be allocated.
    pub fn spend(&mut self, bytes: usize, what: &str) -> Result<(), SimError> {
        if bytes > self.left {
            check_memory((bytes + STEP_BYTES) as f64, || what.into())?;
            self.left = bytes + STEP_BYTES;
        }
        self.left -= bytes;
        Ok(())
    }
}
