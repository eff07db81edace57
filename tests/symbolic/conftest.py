import numpy as np
import pytest

from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.model.build import bundled_models
from identiflow.model.document import read_document
from identiflow.model.expressions import names_in
from identiflow.study.scenario import build_scenario
from identiflow.symbolic.msolve import find_msolve


class Structure:
    """Runs the structural analysis on a model given in a few words."""

    def of(self, model, observed=None, *, influence=None, seed=1, study=(), window=None, **settings):
        """Without a `deadline`, the global test is left out. `window` is the start and the last time seen."""
        if settings.setdefault("deadline", 0) and not find_msolve():
            pytest.skip("msolve is not installed")
        document = {
            "model": model,
            "data": {name: {} for name in observed or list(model["observables"])[:1]},
            "steps": ["structural"],
            "analyses": {"structural": settings},
        }
        if window:
            series = {
                "simulate": {
                    "from": (window[0] + window[1]) / 2,
                    "to": window[1],
                    "step": (window[1] - window[0]) / 2,
                }
            }
            document |= {
                "start": window[0],
                "data": dict.fromkeys(document["data"], series | {"noise": "poisson"}),
            }
        scenario = build_scenario("main", document | dict(study))
        return analyse_structure(scenario, np.random.default_rng(seed), influence)

    def bundled(self, name):
        return read_document(bundled_models()[name])

    def model(self, equations, observables, initial=(), parameters=(), **rest):
        """Names other than states and `parameters` are estimated. A bare output is a prevalence."""
        observables = {"y": observables} if isinstance(observables, str) else observables
        observables = {k: {"prevalence": v} if isinstance(v, str) else v for k, v in observables.items()}
        texts = [*equations.values(), *dict(initial).values()]
        texts += [text for each in observables.values() for text in each.values()]
        texts += [
            str(x)
            for each in rest.get("events", {}).values()
            for x in (each["at"], *each["set"].values())
            if not isinstance(x, list)
        ]
        given = (*equations, *rest.get("inputs", ()), "t", "pi")
        names = [name for text in texts for name in names_in(text) if name not in given]
        return {
            "parameters": {name: {"range": [0.1, 1]} for name in names} | dict(parameters),
            "equations": equations,
            "initial": dict(initial),
            "observables": observables,
            **rest,
        }

    def verdicts(self, result):
        """`global`, `local` (finitely many values), `none`, `open` (local, global undetermined) or `?`."""
        words = {
            ("identifiable", "identifiable"): "global",
            ("identifiable", "nonidentifiable"): "local",
            ("identifiable", "undetermined"): "open",
            ("nonidentifiable", "nonidentifiable"): "none",
            ("undetermined", "undetermined"): "?",
        }
        return {name: words[near, far] for name, near, far, _ in result.table.itertuples(index=False)}

    def blind(self, result):
        verdicts = self.verdicts(result)
        assert "?" not in verdicts.values()
        return {name for name, verdict in verdicts.items() if verdict == "none"}


@pytest.fixture
def structure():
    return Structure()
