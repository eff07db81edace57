"""What each method, taken alone, says about a quantity, and why it may differ from the verdict."""

from collections.abc import Mapping

from identiflow.analyses.evidence import Evidence, Witness
from identiflow.results import Findings
from identiflow.steps import STEPS

WITNESSES: dict[str, Witness] = {
    each.name: each for step in STEPS for each in step.part("evidence").WITNESSES
}


def gather_evidence(findings: Findings, quantity: str) -> dict[str, Evidence]:
    """Ask every method about a quantity. Those that were not run are left out."""
    return {name: said for name, witness in WITNESSES.items() if (said := witness.ask(findings, quantity))}


def dissent(verdict: str, evidence: Mapping[str, Evidence]) -> dict[str, str]:
    """The methods that contradict a verdict, each with the reason why it can be wrong in that direction."""
    if verdict == "undetermined":
        return {}
    if verdict == "identifiable":
        reasons = {name: WITNESSES[name].too_gloomy for name, said in evidence.items() if said.stance == "no"}
    else:
        reasons = {
            name: WITNESSES[name].too_hopeful for name, said in evidence.items() if said.stance == "yes"
        }
    return {name: reason for name, reason in reasons.items() if reason}
