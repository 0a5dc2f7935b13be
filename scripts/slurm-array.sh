#!/usr/bin/env bash
#SBATCH --job-name=lpqaoa
#SBATCH --array=0-63
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=12:00:00
#
# One share of a sweep or an experiment for each task of a Slurm job array:
#
#     sbatch scripts/slurm-array.sh reproduce all --full --out results
#     sbatch --array=7,12 scripts/slurm-array.sh reproduce all --full --out results    # two tasks again
#
# Then `lpqaoa reproduce all --full --out results` writes the report.
#
# A task's id is its share. There are $LPQAOA_SHARES shares if that is set. Otherwise there are as many
# as in the largest whole array (0-N or 1-N) that ran these arguments from this folder, or else 64.
set -euo pipefail

count=${SLURM_ARRAY_TASK_COUNT:?submit this script with sbatch}
first=${SLURM_ARRAY_TASK_MIN:-0}
last=${SLURM_ARRAY_TASK_MAX:-$((first + count - 1))}
record=.lpqaoa-shares-$(printf '%s\0' "$@" | cksum | cut -d' ' -f1)
shares=$(cat "$record" 2>/dev/null || echo 0)
if ((count > 1 && count > shares && first <= 1 && last - first + 1 == count)); then
  shares=$count
  echo "$shares" >"$record.$SLURM_ARRAY_TASK_ID"
  mv "$record.$SLURM_ARRAY_TASK_ID" "$record"
fi
shares=${LPQAOA_SHARES:-$((shares > 0 ? shares : 64))}

echo "share $SLURM_ARRAY_TASK_ID of $shares" >&2
exec lpqaoa "$@" --shard "$SLURM_ARRAY_TASK_ID/$shares" --threads "${SLURM_CPUS_PER_TASK:-1}"
