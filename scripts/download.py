import shutil

from identiflow.data.download import fetch
from identiflow.data.source import Remote
from identiflow.files import atomic
from identiflow.workflow.job import running

with running(snakemake), atomic(snakemake.output[0]) as partial:
    shutil.copyfile(fetch(Remote(url=snakemake.params.url, sha256=snakemake.wildcards.sha256)), partial)
