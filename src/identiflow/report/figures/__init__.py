"""The figures of one scenario, as SVG and PDF."""

from functools import partial
from pathlib import Path

from identiflow.report.figures import fit, forecasts, monte_carlo, profiles, sensitivity, spectrum
from identiflow.report.figures.canvas import Drawing, save_figures
from identiflow.report.figures.subject import Subject
from identiflow.results import Findings
from identiflow.study.observations import Observations
from identiflow.study.scenario import Scenario

# file name: (the table that it needs, how it is drawn)
_FIGURES = {
    "fit": ("fitted", fit.fitted_curves),
    "starts": ("starts", fit.waterfall),
    "kept_fits": ("starts", fit.kept_fits),
    "states": ("states", fit.states),
    "profiles": ("profiles", profiles.profiles),
    "profile_paths": ("profiles", profiles.paths),
    "profile_r0": ("profiles", profiles.r0_along_profiles),
    "monte_carlo_errors": ("monte_carlo", monte_carlo.errors),
    "monte_carlo_bands": ("monte_carlo_bands", monte_carlo.bands),
    "monte_carlo_correlations": ("monte_carlo_correlations", monte_carlo.correlations),
    "fisher_spectrum": ("fisher_spectrum", spectrum.spectrum),
    "fisher_correlations": ("fisher_correlations", spectrum.correlations),
    "sensitivity": ("sensitivity", sensitivity.indices),
    "sensitivity_time": ("sensitivity_fan", sensitivity.over_time),
    "sensitivity_quantities": ("sensitivity_quantities", sensitivity.distributions),
    "measurements": ("measurements", forecasts.measurements),
    "predictions": ("predictions", forecasts.predictions),
    "interventions": ("intervention_curves", forecasts.interventions),
}


def draw_figures(
    scenario: Scenario, observations: Observations | None, findings: Findings, folder: Path
) -> None:
    """Draw what the findings allow, and remove the figures of steps that are no longer run."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in _FIGURES:
        for ending in ("svg", "pdf"):
            (folder / f"{name}.{ending}").unlink(missing_ok=True)
    if observations is None:
        return
    subject = Subject(scenario.model, scenario.estimate, observations, findings)
    drawings: dict[str, Drawing] = {
        name: partial(draw, subject)
        for name, (table, draw) in _FIGURES.items()
        if len(findings.tables.get(table, ()))
    }
    save_figures(drawings, folder)
