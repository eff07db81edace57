"""Runs one sampler on one case, and prints its record. `benchmarks.posterior` calls this."""

import json
import pickle
import site
import sys
from importlib import import_module
from pathlib import Path

packages, sampler, case, fits = sys.argv[1:]
site.addsitedir(packages)  # identiflow and what it needs, behind this environment's own packages

from benchmarks.posterior import load, record  # noqa: E402
from identiflow.analyses.posterior.density import Posterior  # noqa: E402

posterior = Posterior.of(load(case)[1], *pickle.loads(Path(fits).read_bytes()))
print(json.dumps(record(*import_module(f"benchmarks.samplers.with_{sampler}").sample(posterior))))
