"""What the report says of the posterior."""

from collections.abc import Iterator

from identiflow.prose import span
from identiflow.results import Findings
from identiflow.study.priors import written_priors
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Cotter et al. 2013": (
        "Cotter SL, Roberts GO, Stuart AM, White D (2013). MCMC methods for functions: modifying old "
        "algorithms to make them faster. Statistical Science 28(3): 424–446."
    ),
    "Vehtari et al. 2021": (
        "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). Rank-normalization, folding, and "
        "localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16(2): 667–718."
    ),
    "Kallioinen et al. 2023": (
        "Kallioinen N, Paananen T, Bürkner P-C, Vehtari A (2023). Detecting and diagnosing prior and "
        "likelihood sensitivity with power-scaling. Statistics and Computing 34: 57."
    ),
}

# For each source, its words and the verdict whose colour it borrows.
SOURCES = {
    "data": ("The data", "identifiable"),
    "both": ("Data and prior", "practically_nonidentifiable"),
    "prior": ("The prior", "undetermined"),
    "conflict": ("A conflict", "structurally_nonidentifiable"),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["posterior"]
    yield (
        f"The posterior was sampled in {summary['chains']} independent chains by Metropolis–Hastings, with "
        "Crank–Nicolson moves (Cotter et al. 2013) in a mixture that was fitted beforehand."
    )
    if not summary["mixed"]:
        yield "The chains did not mix (Vehtari et al. 2021), so no posterior is reported."
        return
    yield (
        f"Over {summary['draws']:,} draws, R-hat was at most {summary['rhat']:.3f} and the effective sample "
        f"size at least {summary['ess']:,.0f} (Vehtari et al. 2021). The influence of the priors was judged "
        "from the contraction and by power-scaling (Kallioinen et al. 2023)."
    )


def priors_in_words(scenario: Scenario, findings: Findings) -> list[tuple[list[str], str]]:
    """Give every prior that the posterior used, with the names that have it."""
    written, names = written_priors(scenario), {}
    for name in scenario.estimate:
        ends = span(*scenario.parameters[name].range or (0, 0))
        prior = written[name].prior if name in written else None
        if prior is None or prior.needs_range:
            names[name] = f"{prior.description if prior else 'uniform'} from {ends}"
        else:
            names[name] = f"{prior.description}, cut to {ends}"
    names |= {k: f"{v.prior.description}, as outside evidence" for k, v in written.items() if k not in names}
    names |= {
        k: f"{v}, the default for a noise level"
        for k, v in findings.summaries["posterior"]["level_priors"].items()
    }
    return [
        ([name for name in names if names[name] == words], words) for words in dict.fromkeys(names.values())
    ]
