# For any scheduler: copy this folder, and put its commands below. See docs/cluster.md.
executor: cluster-generic
jobs: 200
local-cores: 2
retries: 2
latency-wait: 60

# Must print the job's id, and pass on the environment. Memory is in MB, and run time in minutes.
#   PBS Pro:      qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=0:{resources.runtime}:0
#   Grid Engine:  qsub -terse -V -cwd -l h_rss={resources.mem_mb}M -l h_rt=0:{resources.runtime}:0
cluster-generic-submit-cmd: >-
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=logs/cluster-%j.log

# Given a job's id, must print running, success or failed. Without it, Snakemake waits for ever
# for a job that the scheduler has killed.
cluster-generic-status-cmd: status.sh

cluster-generic-cancel-cmd: scancel
