# identiflow: which parameters of a compartmental model do the data determine?
#   snakemake --cores 8
#   snakemake --cores 8 --config studies=my/study.yaml effort=quick

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


configfile: Path(workflow.basedir, "config/config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/sensitivity.smk"
include: "workflow/rules/structural.smk"
include: "workflow/rules/practical.smk"
include: "workflow/rules/posterior.smk"
include: "workflow/rules/timeline.smk"
include: "workflow/rules/conclusions.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        everything(),


onstart:
    hooks.on_start(PLAN, workflow)


onsuccess:
    hooks.on_success(PLAN, workflow)


onerror:
    hooks.on_error(PLAN, workflow)
