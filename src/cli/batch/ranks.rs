//! Processes that MPI connects.

use anyhow::{Context, ensure};
use mpi::environment::Universe;
use mpi::traits::{Communicator, Destination, Source};

use super::Outcomes;
use super::launch::Launch;

/// MPI counts a message's bytes in 31 bits, so results go in pieces. An empty one ends them.
const PIECE_BYTES: usize = 1 << 14;

pub struct Ranks {
    universe: Universe,
    pub rank: usize,
    pub size: usize,
    /// How many ranks share this node.
    pub neighbours: usize,
}

impl Ranks {
    /// Refuses if MPI does not see the processes that the launcher started. Each would then take
    /// itself for the only one.
    pub fn connect(launch: Launch) -> anyhow::Result<Self> {
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .context("MPI did not start")?;
        let world = universe.world();
        let (rank, size) = (world.rank() as usize, world.size() as usize);
        ensure!(
            launch.size.map_or(size > 1, |launched| launched == size),
            "the launcher started {} processes, but MPI connects {size}. Use the launcher of the \
             MPI library that lpqaoa was built with, or give each process its own --shard",
            launch.size.map_or("an unknown number of".into(), |launched| launched.to_string())
        );
        let neighbours = world.split_shared(0).size() as usize;
        Ok(Self { universe, rank, size, neighbours })
    }

    /// Gives rank 0 the outcomes of all, and the others `None`.
    pub fn gather(&self, mut own: Outcomes) -> anyhow::Result<Option<Outcomes>> {
        let world = self.universe.world();
        if self.rank > 0 {
            let bytes = serde_json::to_vec(&own)?;
            let pieces = bytes.chunks(PIECE_BYTES).chain([&[][..]]);
            pieces.for_each(|piece| world.process_at_rank(0).send(piece));
            return Ok(None);
        }
        for rank in 1..world.size() {
            let pieces =
                std::iter::repeat_with(|| world.process_at_rank(rank).receive_vec::<u8>().0);
            let bytes: Vec<u8> = pieces.take_while(|piece| !piece.is_empty()).flatten().collect();
            own.extend(serde_json::from_slice::<Outcomes>(&bytes)?);
        }
        Ok(Some(own))
    }

    /// Runs `work`. If it fails or panics, says so and ends every rank: the others would wait for this
    /// one for ever.
    pub fn abort_on_failure<T>(&self, work: impl FnOnce() -> anyhow::Result<T>) -> T {
        use std::io::Write;
        let (status, cause) = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)) {
            Ok(Ok(value)) => return value,
            Ok(Err(error)) => (crate::cli::shell::Status::BadInput as i32, format!("{error:#}")),
            Err(_) => (101, "it panicked".into()),
        };
        // One write, which no other rank's output can split. Its failure must not stop the abort.
        let line = format!("error on rank {}: {cause}\n", self.rank);
        let _ = std::io::stderr().write_all(line.as_bytes());
        self.universe.world().abort(status)
    }
}
