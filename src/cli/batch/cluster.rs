//! Which share of the runs this process takes, and with how much of its node.

#[cfg(feature = "mpi")]
use std::rc::Rc;

use anstream::eprintln;
use anyhow::{bail, ensure};

use super::launch::{Launch, fair_threads};
#[cfg(feature = "mpi")]
use super::ranks::Ranks;
use super::{Destination, Outcomes};
use crate::cli::shell::{Options, Status};

pub enum Role {
    /// It takes all runs.
    Alone,
    /// It takes share `index` of `count`, and meets the other shares only in the store.
    Shard { index: usize, count: usize },
    /// It is one of the tasks of `srun`. As a shard, but only the first one prints.
    Task { index: usize, count: usize },
    #[cfg(feature = "mpi")]
    Rank(Rc<Ranks>),
}

/// Finds this process's role, and runs `work` in it. Processes that were started together either
/// split the runs or refuse.
pub fn take_part(
    destination: &Destination,
    options: &Options,
    work: impl FnOnce(&Role) -> anyhow::Result<Status>,
) -> anyhow::Result<Status> {
    let shard = destination.shard.map(|(index, count)| Role::Shard { index, count });
    let Some(launch) = Launch::detect() else { return work(&shard.unwrap_or(Role::Alone)) };
    let role = match (shard, launch.size) {
        (Some(shard), size) => {
            let (index, count) = shard.share();
            let is_own =
                |size| [0, 1].iter().any(|from| index % size == (launch.rank + from) % size);
            if size.is_some_and(|size| size > count || !is_own(size.max(1))) {
                eprintln!(
                    "warning: process {} takes share {index} of {count}, as told; processes with \
                     the same --shard do the same runs",
                    launch.rank
                );
            }
            shard
        }
        #[cfg(feature = "mpi")]
        (None, _) if launch.offers_mpi => {
            let ranks = Rc::new(Ranks::connect(launch)?);
            return Ok(ranks.abort_on_failure(|| {
                share_node(ranks.neighbours, options)?;
                work(&Role::Rank(ranks.clone()))
            }));
        }
        (None, Some(count)) if launch.is_slurm && launch.rank < count => {
            ensure!(
                destination.out.is_some(),
                "srun started {count} tasks, which can split the runs only through a folder; give \
                 --out DIR, or start one task"
            );
            Role::Task { index: launch.rank, count }
        }
        (None, _) => bail!(
            "this is one of several processes that were started together, and each would do all \
             runs. Give each its own --shard I/N{}",
            if cfg!(feature = "mpi") { "" } else { ", or build lpqaoa with `--features mpi`" }
        ),
    };
    share_node(launch.neighbours, options)?;
    work(&role)
}

/// Takes an equal part of the node's cores and memory, unless the user has said how much.
fn share_node(neighbours: usize, options: &Options) -> anyhow::Result<()> {
    if neighbours < 2 {
        return Ok(());
    }
    if options.threads.is_none() && std::env::var_os("RAYON_NUM_THREADS").is_none() {
        rayon::ThreadPoolBuilder::new().num_threads(fair_threads(neighbours)).build_global()?;
    }
    crate::memory::share_with(neighbours);
    Ok(())
}

impl Role {
    /// The index of its share, and the number of shares.
    pub fn share(&self) -> (usize, usize) {
        match self {
            &Self::Shard { index, count } | &Self::Task { index, count } => (index, count),
            #[cfg(feature = "mpi")]
            Self::Rank(ranks) => (ranks.rank, ranks.size),
            Self::Alone => (0, 1),
        }
    }

    /// Whether it reports progress, for itself and any that were started with it.
    pub fn prints(&self) -> bool {
        matches!(self, Self::Shard { .. }) || self.share().0 == 0
    }

    /// Whether [`Self::gather`] leaves nothing to wait for.
    pub fn sees_all(&self) -> bool {
        !matches!(self, Self::Shard { .. } | Self::Task { .. })
    }

    /// The outcomes to report on, or `None` if another process reports.
    pub fn gather(&self, own: Outcomes) -> anyhow::Result<Option<Outcomes>> {
        match self {
            #[cfg(feature = "mpi")]
            Self::Rank(ranks) => ranks.gather(own),
            _ => Ok(self.prints().then_some(own)),
        }
    }
}
