"""A study's scenarios side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from identiflow.results import Findings

_OF_THE_FIT = ["n_parameters", "n_observations", "objective", "sse", "mse", "aic", "bic"]
_COLUMNS = ["scenario", *_OF_THE_FIT, "group", "delta_aic", "delta_bic", "relevance", "identifiable_share"]


def compare_scenarios(scenarios: Mapping[str, Findings]) -> pd.DataFrame:
    """Make comparison.csv, with a row for each scenario.

    AIC and BIC are compared only within a `group`: scenarios with the same data and likelihood.
    """
    groups: dict[object, int] = {}
    rows = []
    for name, findings in scenarios.items():
        row: dict[str, Any] = {"scenario": name}
        if fit := findings.summaries.get("fit"):
            row |= {key: fit[key] for key in _OF_THE_FIT}
            # With priors or by generalised least squares, the objective is not a likelihood.
            if fit.get("priors") or any(noise["objective"] == "gls" for noise in fit["noise"].values()):
                row |= {"aic": np.nan, "bic": np.nan}
            else:
                row["group"] = groups.setdefault(_data_and_likelihood(findings), len(groups) + 1)
        curves = [each for each in findings.summaries.get("sensitivity", {}).values() if "relevance" in each]
        if curves:
            row["relevance"] = curves[0]["relevance"]["1e-03"]
        verdicts = [each["verdict"] for each in findings.rows("verdicts") if each["kind"] == "parameter"]
        if set(verdicts) - {"undetermined"}:
            row["identifiable_share"] = verdicts.count("identifiable") / len(verdicts)
        rows.append(row)

    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[1:], float))
    for criterion in ("aic", "bic"):
        rivals = table.groupby("group")[criterion]
        table[f"delta_{criterion}"] = (table[criterion] - rivals.transform("min")).where(
            rivals.transform("size") > 1
        )
    return table.astype(dict.fromkeys(["n_parameters", "n_observations", "group"], "Int64"))


def _data_and_likelihood(findings: Findings) -> object:
    """Rival models may name their observables and count time differently, so neither enters."""
    table = findings.tables["fitted"]
    series = [
        (noise["kind"], str(noise.get("exponent")), *table.loc[table["observable"] == name, "observed"])
        for name, noise in findings.summaries["fit"]["noise"].items()
    ]
    return tuple(sorted(series))
