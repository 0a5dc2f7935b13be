//! What a process does under a launcher's variables. `scripts/check-slurm` has the real launchers.

use std::fs;
use std::process::Output;

use tempfile::TempDir;

use crate::command_line::PROTOCOL;
use crate::support::{command, json, messages};

const SWEEP: &str = "sweep p.toml --depths 1-3 --seeds 0-3 --json";

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("p.toml"), PROTOCOL).unwrap();
        Self(folder)
    }

    fn sweep(&self, variables: &str, more: &str) -> Output {
        let variables = variables.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        command(self.0.path(), &format!("{SWEEP}{more}")).envs(variables).output().unwrap()
    }

    fn stored(&self) -> usize {
        fs::read_dir(self.0.path().join("o/runs")).unwrap().count()
    }
}

#[test]
fn the_tasks_of_srun_split_the_runs_and_a_batch_script_takes_them_all() {
    let folder = Folder::new();
    for task in 0..3 {
        let variables = format!("SLURM_PROCID={task} SLURM_NTASKS=3 SLURM_STEP_ID=0");
        assert!(messages(&folder.sweep(&variables, "")).contains("give --out DIR"));
        assert!(folder.sweep(&variables, " --out o").status.success());
        assert_eq!(folder.stored(), 4 * (task + 1));
    }
    for alone in ["", " SLURM_STEP_ID=4294967290", " SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1"] {
        let output = folder.sweep(&format!("SLURM_PROCID=0 SLURM_NTASKS=3{alone}"), "");
        assert_eq!(json(&output)["rows"][2]["runs"], 4, "{alone}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_shell_of_srun_takes_all_runs_and_the_tasks_that_it_starts_split_them() {
    let step = "SLURM_PROCID=0 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=3 SLURM_PTY_PORT=40000";
    for more in ["", " PMIX_RANK=0", " PMI_RANK=0 PMI_SIZE=3"] {
        let output = Folder::new().sweep(&format!("{step}{more}"), "");
        assert_eq!(json(&output)["rows"][2]["runs"], 4, "{more}");
    }
    // It stands for a script that is a task of the inner `srun`.
    let mut script =
        std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let output = Folder::new().sweep(&format!("{step} SLURM_TASK_PID={}", script.id()), "");
    script.wait().unwrap();
    assert!(messages(&output).contains("srun started 3 tasks"));
}

#[test]
fn ranks_that_cannot_meet_refuse_unless_each_has_its_shard() {
    for variables in
        ["PMIX_RANK=1", "PMI_RANK=1 PMI_SIZE=3", "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=3"]
    {
        let folder = Folder::new();
        if cfg!(not(feature = "mpi")) {
            let refusal = folder.sweep(variables, " --out o");
            assert!(refusal.status.code() == Some(2) && messages(&refusal).contains("--shard"));
        }
        let share = folder.sweep(variables, " --out o --shard 1/3");
        assert!(share.status.success() && !messages(&share).contains("warning"));
        assert_eq!(folder.stored(), 4);
    }
}

#[test]
fn the_draft_of_a_killed_writer_is_removed_and_a_live_one_is_not() {
    let folder = Folder::new();
    let runs = folder.0.path().join("o/runs");
    fs::create_dir_all(&runs).unwrap();
    let [dead, live, other] =
        [".lpqaoa-a1B2c3", ".lpqaoa-d4E5f6", ".lpqaoa-notes.txt"].map(|name| runs.join(name));
    [&dead, &other].iter().for_each(|path| fs::write(path, "{").unwrap());
    let writer = fs::File::create(&live).unwrap();
    writer.lock().unwrap();
    json(&folder.sweep("", " --out o"));
    assert_eq!([dead, live, other].map(|path| path.exists()), [false, true, true]);
}

#[test]
fn the_user_can_overrule_the_estimate_of_memory() {
    let folder = Folder::new();
    let run = |arguments: &str| command(folder.0.path(), arguments).output().unwrap();
    let warning =
        |more: &str| messages(&run(&format!("new maxcut --out p.toml --vertices {more}")));
    assert!(warning("24 --memory 100M").contains("is available (the limit that was set)"));
    assert!(
        warning("38").contains("is too large")
            && !warning("38 --memory 900TiB").contains("warning")
    );
    assert_eq!(run("run p.toml --memory 0.5G").status.code(), Some(2));
    assert!(messages(&run("run p.toml --memory 16")).contains("such as 512M"));
}
