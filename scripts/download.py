import shutil

from identiflow.files import atomic
from identiflow.workflow.job import running
from identiflow.workflow.layout import STORE

with running(snakemake), atomic(snakemake.output[0]) as partial:
    shutil.copyfile(STORE / snakemake.wildcards.sha256, partial)
