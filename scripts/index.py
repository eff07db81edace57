from pathlib import Path

from identiflow.report.index import write_index
from identiflow.results import write_json
from identiflow.workflow.job import running

with running(snakemake):
    write_index([Path(file) for file in snakemake.input], Path(snakemake.output.page))
    write_json(
        {"studies": snakemake.params.studies, "effort": snakemake.params.effort}, snakemake.output.studies
    )
