# identiflow run STUDY --profile slurm, or snakemake --profile workflow/profiles/slurm
# Memory and run time are set by each rule, and doubled on each retry. See docs/cluster.md.
executor: slurm
jobs: 200
local-cores: 2
retries: 2
latency-wait: 60

# Works without an accounting database, which the default, sacct, needs.
slurm-status-command: squeue

# Copy this folder and fill these in, if your cluster has no defaults for them.
# default-resources:
#   slurm_account: my_project
#   slurm_partition: short
