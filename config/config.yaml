# What `make` and `snakemake` run. Override a key for one run with, for example,
#   snakemake --cores 8 --config studies=my/study.yaml effort=quick

# Study files, relative to the folder in which the run takes place.
studies:
  - config/studies/boarding_school.yaml
  - config/studies/kaohsiung.yaml
  - config/studies/bello_simulated.yaml

# The numbers of starts, Sobol samples and replicates, where a study does not give them:
# quick to try a study out, standard to work with, thorough for a paper.
effort: standard

# The work in one job, counted in fits. It never changes a result. Each job costs two seconds to
# start, so lower it only to keep many cores busy, and raise it on a cluster with a slow queue.
chunk_size: 500
