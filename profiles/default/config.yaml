# Snakemake applies these options to every run. The profiles for clusters are in workflow/profiles/.

# A scenario that fails spares the others.
keep-going: true
# After a kill, running again is all it takes.
rerun-incomplete: true
# Each rule's parameters hold hashes of its code and data. The triggers left out, `code` and `input`, would
# add only false alarms: a script with a new date, a moved folder, another chunk size.
rerun-triggers: [mtime, params, software-env]
# The default scheduler solves an integer program each time a job ends, which takes longer than it saves.
scheduler: greedy
# Everything but `source-cache`, which Snakemake would keep in a home folder that may not be writable.
shared-fs-usage:
  [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
