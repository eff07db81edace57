from identiflow.workflow.job import running
from identiflow.workflow.warm_up import compile_engine

with running(snakemake):
    compile_engine()
