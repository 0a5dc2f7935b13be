//! The processes that `mpirun` started, or this one alone.

use anyhow::anyhow;

use super::Outcomes;

/// The number of processes that an MPI launcher says it started, if one did.
fn launched() -> Option<usize> {
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}

pub struct Cluster {
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
    rank: usize,
    size: usize,
}

impl Cluster {
    #[cfg(not(feature = "mpi"))]
    pub fn join() -> anyhow::Result<Self> {
        anyhow::ensure!(
            launched().unwrap_or(1) == 1,
            "this lpqaoa was built without MPI; build it with `--features mpi`, or use --shard"
        );
        Ok(Self { rank: 0, size: 1 })
    }

    #[cfg(feature = "mpi")]
    pub fn join() -> anyhow::Result<Self> {
        use mpi::traits::Communicator;
        if launched().is_none() && std::env::var_os("PMIX_RANK").is_none() {
            return Ok(Self { universe: None, rank: 0, size: 1 });
        }
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or(anyhow!("MPI did not start"))?;
        let (rank, size) = (universe.world().rank() as usize, universe.world().size() as usize);
        Ok(Self { universe: Some(universe), rank, size })
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Gives rank 0 every rank's outcomes, or the first error, and the others `None`. Every rank must call
    /// it, even after an error, or the rest would wait for ever.
    pub fn gather(&self, own: anyhow::Result<Outcomes>) -> anyhow::Result<Option<Outcomes>> {
        let own = own.map_err(|error| format!("{error:#}"));
        let mut all = Outcomes::new();
        let Some(shares) = self.exchange(own)? else { return Ok(None) };
        for share in shares {
            all.extend(share.map_err(|message| anyhow!(message))?);
        }
        Ok(Some(all))
    }

    fn exchange<T: serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        own: T,
    ) -> anyhow::Result<Option<Vec<T>>> {
        #[cfg(feature = "mpi")]
        if let Some(world) = self.universe.as_ref().map(|universe| universe.world()) {
            use mpi::traits::{Communicator, Destination, Source};
            if self.rank > 0 {
                world.process_at_rank(0).send(&serde_json::to_vec(&own)?[..]);
                return Ok(None);
            }
            let messages: Vec<Vec<u8>> =
                (1..world.size()).map(|rank| world.process_at_rank(rank).receive_vec().0).collect();
            let others = messages.iter().map(|message| serde_json::from_slice(message));
            return Ok(Some([Ok(own)].into_iter().chain(others).collect::<Result<_, _>>()?));
        }
        Ok(Some(vec![own]))
    }
}
