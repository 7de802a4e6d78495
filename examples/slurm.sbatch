#!/bin/bash
# Any dualrace command on the nodes of a Slurm job:  sbatch slurm.sbatch run spec.toml
#
# Adapt the #SBATCH lines to your site, and submit it from an activated environment that has dualrace and lies at the
# same path on every node. If the job runs out of time, submit it again: it computes only what is missing.
#
#SBATCH --job-name=dualrace
#SBATCH --nodes=4
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00

# With `exec`, Slurm waits for dualrace to store its last results when the job is ended, and not just for this shell.
exec dualrace "$@" --address slurm
