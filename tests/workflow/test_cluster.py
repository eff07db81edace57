"""Against a real Slurm, which `make test-cluster` starts."""

import shutil
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.cluster

# The defaults spare a real cluster's scheduler, and would make these tests wait.
IMPATIENT = ("--seconds-between-status-checks", "1", "--latency-wait", "5")
SLURM = ("--profile", "slurm", "--", *IMPATIENT, "--slurm-init-seconds-before-status-checks", "2")


def slurm_jobs(*options):
    command = ["squeue", "--noheader", "--states=all", "--Format=JobID,State,MinMemory,Comment:200", *options]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines}


@pytest.fixture
def folder(new_folder, tmp_path):
    return new_folder(tmp_path)


def test_slurm_gives_the_tables_of_a_local_run(folder, original):
    earlier = slurm_jobs()
    folder.identiflow("run", "flu.yaml", "--chunk-size", "3", *SLURM)
    assert folder.tables() == original.tables()
    submitted = [" ".join(job) for number, job in slurm_jobs().items() if number not in earlier]
    assert sum("rule_fit_chunk" in job for job in submitted) == 2
    assert any("conclusions_figures_fisher_predictions_verdicts" in job for job in submitted)
    assert not any(f"rule_{local}" in job for job in submitted for local in ("ingest", "report", "verdicts"))


def test_a_killed_job_is_retried_with_more_memory_and_the_study_as_it_was(folder, new_folder):
    local = new_folder()
    local.identiflow("run", "fit.yaml")
    earlier = slurm_jobs()

    def fits():
        return {
            n: job for n, job in slurm_jobs().items() if n not in earlier and job[2].startswith("rule_fit")
        }

    with folder.start(sys.executable, "-m", "identiflow", "run", "fit.yaml", *SLURM) as run:
        while run.poll() is None and not (running := [n for n, job in fits().items() if job[0] == "RUNNING"]):
            time.sleep(0.1)
        folder.edit("fit.yaml", "steps:", "seed: 2\nsteps:")
        subprocess.run(["scancel", "--full", "--signal=KILL", *running], check=True)
        output = run.communicate()[0]
    assert run.returncode == 0, output
    first, second = (fits()[number] for number in sorted(fits(), key=int))
    assert (first[1], second[:2]) == ("1000M", ["COMPLETED", "2000M"])
    assert folder.tables() == local.tables()


def test_the_generic_profile_gives_them_too_from_a_path_with_a_space(folder, new_folder):
    profile = shutil.copytree(folder.project / "workflow/profiles/generic", folder / "my profile")
    local, earlier = new_folder(), slurm_jobs()
    local.identiflow("run", "fit.yaml")
    folder.identiflow("run", "fit.yaml", "--chunk-size", "100", "--profile", profile, "--", *IMPATIENT)
    assert folder.tables() == local.tables()
    assert len(slurm_jobs().keys() - earlier.keys()) == 6  # engine, two chunks, multistart, fit, conclusions
