"""What the report says of the fit."""

from collections.abc import Iterator

from identiflow.model.names import stem
from identiflow.problem.noise.registry import recorded
from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.prose import counted, listed, number
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "McKay et al. 1979": (
        "McKay MD, Beckman RJ, Conover WJ (1979). A comparison of three methods for selecting "
        "values of input variables in the analysis of output from a computer code. Technometrics "
        "21(2): 239–245."
    ),
    "Transtrum and Sethna 2012": (
        "Transtrum MK, Sethna JP (2012). Improvements to the Levenberg-Marquardt algorithm for "
        "nonlinear least-squares minimization. arXiv:1201.5885."
    ),
}

OPTIMISERS = {
    "levenberg_marquardt": "a bounded Levenberg–Marquardt method with geodesic acceleration "
    "(Transtrum and Sethna 2012)",
    "nelder_mead": "SciPy's Nelder–Mead method",
    "slsqp": "SciPy's SLSQP method",
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["fit"]
    groups = noise_groups(findings)
    assumed = [
        f"{'' if group['is_serial'] else 'independent '}{group['kind']}"
        + (f" for {group['series']}" if len(groups) > 1 else "")
        + (f" ({group['level']})" if group["level"] else "")
        for group in groups
    ]
    yield (
        f"We estimated {counted(summary['n_parameters'], 'parameter')} within fixed ranges by "
        f"{criterion(scenario)}, assuming {listed(assumed)}."
    )
    rule = (
        "inside the 95% likelihood threshold"
        if summary["keep"] == "likelihood"
        else f"within {number(100 * summary['keep'])}% of the best squared error"
    )
    yield (
        f"The search used {OPTIMISERS[scenario.analyses.fit.optimiser]} from "
        f"{counted(summary['starts'], 'Latin-hypercube start')} (McKay et al. 1979), of which "
        f"{summary['converged']:,} converged; we kept {counted(summary['kept'], 'fit')} {rule}."
    )


def noise_groups(findings: Findings) -> list[Row]:
    """Describe the fitted noise in words, with the elements of an observable together if theirs is alike."""
    alike: dict[tuple[str, str, bool, bool], dict[str, Row]] = {}
    for name, record in findings.summaries["fit"]["noise"].items():
        key = (stem(name), record["kind"], recorded(record).is_serial, record["estimated"])
        alike.setdefault(key, {})[name] = record
    groups = []
    for (name, *_), records in alike.items():
        first = next(iter(records.values()))
        levels = list(dict.fromkeys(map(noise_level, records.values())))
        level = levels[0] if len(levels) == 1 else f"{recorded(first).level_name} by series"
        kinds = set(map(noise_kind, records.values()))
        groups.append(
            {
                "series": next(iter(records)) if len(records) == 1 else f"{len(records)} series of {name}",
                "kind": kinds.pop() if len(kinds) == 1 else _common_kind(first),
                "level": level and f"{level}, {'estimated' if first['estimated'] else 'given'}",
                "is_serial": recorded(first).is_serial,
            }
        )
    return groups


def _common_kind(record: Row) -> str:
    noise = recorded(record)
    return noise.words + (", autocorrelated as AR(1)" if noise.is_serial else "")


def criterion(scenario: Scenario) -> str:
    """Name what the fits minimise, as a paper would."""
    noises = [series.noise for series in scenario.data.values()]
    if scenario.analyses.fit.priors:
        return "maximising the likelihood times the priors"
    if any(noise.objective == "gls" for noise in noises):
        return "generalised least squares"
    plain = len(noises) == 1 and noises[0].is_least_squares
    return "least squares" if plain else "maximum likelihood"
