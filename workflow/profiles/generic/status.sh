#!/bin/sh
# The state of the job with this id, for Slurm. Replace the command and the states with your scheduler's.
state=$(squeue --noheader --states=all --format=%T --jobs="${1%%;*}" 2>&1)
case $state in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *"Invalid job id"*) echo success ;; # ended and forgotten: Snakemake still checks for its outputs
    *) echo running ;; # also while the scheduler does not answer
esac
