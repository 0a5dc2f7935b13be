//! What a launcher's environment variables say about the processes that it started.

/// Slurm's ids from here up belong to a batch script or an interactive shell, not to a step's tasks.
const FIRST_SPECIAL_STEP: usize = 0xFFFF_FFF0;

/// One of several processes that were started together with the same command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launch {
    pub rank: usize,
    /// PMIx does not tell it.
    pub size: Option<usize>,
    /// How many of them share this node.
    pub neighbours: usize,
    /// Whether the launcher offers MPI a way to connect them.
    pub offers_mpi: bool,
    /// Whether they are the tasks of `srun`, which share a file system.
    pub is_slurm: bool,
}

impl Launch {
    /// `None` for a process that is alone.
    pub fn detect() -> Option<Self> {
        let text = |name: &str| std::env::var(name).ok();
        let number = |name: &str| text(name)?.parse::<usize>().ok();
        let rank = number("SLURM_PROCID");
        // A batch script has the variables of a task too, as rank 0, but no step.
        let is_step = match number("SLURM_STEP_ID").or(number("SLURM_STEPID")) {
            Some(step) => step < FIRST_SPECIAL_STEP,
            None => rank > Some(0) || text("SLURM_STEP_NUM_TASKS").is_some(),
        };
        let step = rank.filter(|_| is_step).map(|rank| {
            let size = number("SLURM_STEP_NUM_TASKS").or(number("SLURM_NTASKS"));
            let counts = text("SLURM_STEP_TASKS_PER_NODE").zip(number("SLURM_NODEID"));
            let neighbours = counts.and_then(|(counts, node)| tasks_on_node(&counts, node));
            Self {
                rank,
                size,
                neighbours: neighbours.unwrap_or(1),
                offers_mpi: false,
                is_slurm: true,
            }
        });
        // `mpirun` may itself run inside a step, so its variables come first.
        let mpi = [
            ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"],
            ["PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS"],
        ];
        let mpi = mpi.into_iter().find_map(|[rank, size, neighbours]| {
            Some((number(rank).unwrap_or(0), Some(number(size)?), number(neighbours)))
        });
        let launch = match (mpi.or(number("PMIX_RANK").map(|rank| (rank, None, None))), step) {
            (None, step) => step?,
            (Some((rank, size, None)), Some(step))
                if rank == step.rank && (size.is_none() || size == step.size) =>
            {
                Self { offers_mpi: true, ..step }
            }
            (Some((rank, size, neighbours)), _) => {
                let neighbours = neighbours.unwrap_or(1).max(1);
                Self { rank, size, neighbours, offers_mpi: true, is_slurm: false }
            }
        };
        let is_typed = launch.is_slurm
            && launch.rank == 0
            && text("SLURM_PTY_PORT").is_some()
            && is_under_a_shell(number("SLURM_TASK_PID"));
        Some(launch).filter(|launch| launch.size != Some(1) && !is_typed)
    }
}

/// `srun --pty` gives its terminal to the first task alone, so no other task sees what is typed into that
/// shell. The tasks of a further `srun` inherit the terminal's variables, but read from pipes.
fn is_under_a_shell(task: Option<usize>) -> bool {
    let input = task.and_then(|task| std::fs::read_link(format!("/proc/{task}/fd/0")).ok());
    task != Some(std::process::id() as usize)
        && input.is_none_or(|input| input.starts_with("/dev/pts"))
}

/// Reads Slurm's list of tasks by node, such as `4(x2),3`.
fn tasks_on_node(counts: &str, mut node: usize) -> Option<usize> {
    for entry in counts.split(',') {
        let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(later) => node = later,
            None => return tasks.parse().ok().filter(|&tasks| tasks > 0),
        }
    }
    None
}

/// The threads for one of `neighbours` processes on this node.
pub fn fair_threads(neighbours: usize) -> usize {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    // A process that is bound to its own cores sees only those, so they are not divided again.
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    let on_node = number("SLURM_CPUS_ON_NODE").or_else(online_cores).unwrap_or(usable);
    usable.min(on_node / neighbours).max(1)
}

/// Linux lists them as ranges, such as `0-3,8-11`.
fn online_cores() -> Option<usize> {
    let list = std::fs::read_to_string("/sys/devices/system/cpu/online").ok()?;
    let length = |range: &str| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        (last.parse::<usize>().ok()? + 1).checked_sub(first.parse().ok()?)
    };
    list.trim().split(',').map(length).sum()
}
