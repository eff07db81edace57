"""The structural findings in sentences: the reason for each verdict, and the notes on the whole."""

from collections.abc import Iterator

from identiflow.analyses.structural.advice import Remedy, most_sets
from identiflow.analyses.structural.question import Question
from identiflow.model.expressions import TIME
from identiflow.prose import listed
from identiflow.symbolic.arithmetic import Reals
from identiflow.symbolic.global_verdicts import GlobalVerdicts
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.rank import RankTest
from identiflow.symbolic.remedies import MAX_OBSERVABLES
from identiflow.symbolic.terms import symbols_in


def undetermined(cause: str) -> str:
    """Return the reason for a quantity on which the local test has no verdict."""
    return f"Undetermined, because {cause}."


def reason(quantity: JudgedQuantity, near: Finding, far: Finding, test: RankTest) -> str:
    """Return the reason for a quantity's local (`near`) and global (`far`) verdict."""
    if near.verdict == "undetermined":
        return undetermined(near.detail)
    if near.verdict == "nonidentifiable":
        scalings = [
            each for each in test.scalings if quantity.equivalent and quantity.parts[0] in each.unknowns
        ]
        return " ".join(["Infinitely many values give the same observations.", *map(str, scalings[:1])])
    if far.verdict == "undetermined":
        return f"No nearby value gives the same observations. Distant ones are not ruled out: {far.detail}."
    if far.verdict == "nonidentifiable":
        return f"Finitely many values, but more than one, give the same observations. {far.detail}"
    if symbols_in(quantity.parts).isdisjoint(test.unknowns.symbols):
        return "It follows from known values alone."
    return "No other value gives the same observations."


def rank_notes(local: LocalVerdicts, overall: GlobalVerdicts) -> Iterator[str]:
    """Yield what the tests left undecided, and where they fall short of a proof."""
    probe = local.probes[0]
    if probe.cause:
        limits = f"between {probe.seen.rank} and {probe.possible.rank}"
        yield f"The rank is undetermined ({limits}), because {probe.cause}."
    elif overall.cause:
        which = "Some global verdicts" if overall.has_run else "Global verdicts"
        yield f"{which} are undetermined, because {overall.cause}."
    if local.test.inexact_parts:
        yield (
            f"The model has {listed(local.test.inexact_parts)}, so the rank was found with "
            f"{Reals.DIGITS}-digit numbers at two random points, not in a finite field."
        )
    if unproved := next((site for site in probe.sites.values() if site.checked_to), None):
        yield (
            "The solution stays at special values, where no bound on the order of the series is known. "
            f"The rank did not change from order {unproved.order} to order {unproved.checked_to}."
        )


def assumptions(question: Question, test: RankTest) -> Iterator[str]:
    """Yield what the verdicts take for granted about the run."""
    sites = test.sites.values()
    segments = [segment for site in sites for schedule in site.schedules for segment in schedule]
    if any(site.schedules and not site.is_smooth for site in sites):
        yield "The verdicts assume observations before, between and after the model's switches and events."
    if curves := sorted({name.name for segment in segments for name in segment.input_levels}):
        yield f"The verdicts take {listed(curves)} to vary in a generic way. Slight variation shows little."
    if any(site.system.settling for site in sites):
        yield "The verdicts are for values at which no state dies out on the way to the steady state."
    uses_time = any(TIME in site.system.rates or site.system.jumps for site in sites)
    if uses_time and question.scenario.start is None and all(site.system.end is None for site in sites):
        yield "The model uses time, which is taken to start at 0. Give `start` if it does not."


def remedy_notes(question: Question, local: LocalVerdicts, remedies: list[Remedy]) -> Iterator[str]:
    """Yield where the list of remedies was cut short."""
    actions = [remedy.action for remedy in remedies]
    if actions.count("fix") == (most := most_sets(local.probes[0])):
        yield f"Only the first {most:,} sets of quantities to fix are listed."
    if "observe" in actions and len(question.unused) > MAX_OBSERVABLES:
        yield f"Only the first {MAX_OBSERVABLES} unused observables were tried as remedies."
