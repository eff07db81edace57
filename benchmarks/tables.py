"""The comparison's results as Markdown. Results are by case, then by tool, then by measure."""

from collections.abc import Mapping

import numpy as np

from benchmarks.page import markdown_table, rounded, seconds_text
from benchmarks.timing import PROFILE_ACCURACY, Record

Results = Mapping[str, Record]

SAME_OPTIMUM = 1e-4  # share of the least squared error that any tool found
TOOLS = {"ours": "identiflow", "amici": "AMICI, pyPESTO", "scipy": "SciPy"}
TITLES = {
    "bello_adult": "Bello adult",
    "bello_aquatic": "Bello aquatic",
    "bello_full": "Bello full",
    "kaohsiung": "Kaohsiung",
    "seir": "SEIR",
    "nathe": "Nathe",
}
LABELS = {
    "sensitivities": "Solve with sensitivities",
    "batch": "Plain solve in a Sobol batch",
    "fit": "Time per start that reaches the optimum",
    "share": "Share of our starts that reach it",
    "profile": "One profile",
    "challenged": "One profile, ours with its challengers",
    "build": "New model file to first fit",
}


def ratios(results: Results) -> str:
    """How many times faster identiflow is than AMICI and pyPESTO, with a caption."""
    rows = [[label, *(_ratio_text(each, key) for each in results.values())] for key, label in LABELS.items()]
    table = markdown_table(["Against AMICI and pyPESTO", *map(TITLES.get, results)], rows)
    first = next(iter(results.values()))
    caption = f"Measured on {first['hardware']}, with {first['versions']}."
    if (load := max(max(each["load"], each["our_load"]) for each in results.values())) > 2:
        caption += f" **The machine was busy** (load {load:.0f}), which can double a time and halve a ratio."
    return f"{table}\n\n{caption}"


def times(results: Results) -> str:
    """Each tool's times, with the errors or the counts of starts that go with them."""
    rows = [
        [label, TITLES[name], *(_time_text(result, tool, measure) for tool in TOOLS)]
        for measure, label in LABELS.items()
        for name, result in results.items()
        if measure in result["ours"]
    ]
    return markdown_table(["CPU time (error)", "Model", *TOOLS.values()], rows)


def settings(results: Results) -> str:
    """The setting at which each tool was timed."""

    def described(record: Record) -> str:
        return "; ".join(
            value if isinstance(value, str) else f"{key} {value:.1g}"
            for key, value in record.get("setting", {}).items()
        )

    rows = [
        [LABELS[measure], TITLES[name], *(described(result[tool][measure]) for tool in TOOLS)]
        for measure in ("sensitivities", "batch", "profile")
        for name, result in results.items()
        if measure in result["ours"]
    ]
    return markdown_table(["Setting chosen", "Model", *TOOLS.values()], rows)


def kernels(results: Results, peak: float) -> str:
    """The floating-point rate of each kind of step, beside the `peak` in operations per second."""
    rows = [
        [TITLES[name], kernel, f"{count:,}", rounded(rate / 1e9), f"{rate / peak:.0%}"]
        for name, result in results.items()
        for kernel, (count, rate) in result["ours"].get("kernels", {}).items()
    ]
    table = markdown_table(["Model", "Step", "Operations in eight lanes", "GFLOP/s", "Share of peak"], rows)
    return f"The measured peak of one core is {rounded(peak / 1e9)} GFLOP/s.\n\n{table}"


def cold_start(results: Results, name: str, seconds: float) -> str:
    """A sentence on the first fit on a machine."""
    ratio = results[name]["amici"]["build"]["seconds"] / seconds
    return (
        f"The very first fit on a machine also compiles the engine, and takes {seconds_text(seconds)} "
        f"({TITLES[name]}; {rounded(ratio)}× against AMICI's build)."
    )


def _reached(result: Record, tool: str) -> tuple[int, int]:
    """The starts that reached the optimum, and all starts."""
    optimum = min(min(result[each]["fit"]["misfits"]) for each in TOOLS)
    misfits = np.array(result[tool]["fit"]["misfits"])
    return int((misfits <= optimum * (1 + SAME_OPTIMUM)).sum()), len(misfits)


def _record(result: Record, tool: str, measure: str) -> Record:
    return result[tool]["profile" if measure == "challenged" and tool != "ours" else measure]


def _seconds(result: Record, tool: str, measure: str) -> float:
    """For fits, those of all starts over the number that arrived; a lower bound if none did."""
    return _record(result, tool, measure)["seconds"] / (
        max(_reached(result, tool)[0], 1) if measure == "fit" else 1
    )


def _ratio_text(result: Record, measure: str) -> str:
    if ("fit" if measure == "share" else measure) not in result["ours"]:
        return ""
    if measure == "share":
        return f"{np.divide(*_reached(result, 'ours')):.0%}"
    if measure == "fit" and not _reached(result, "ours")[0]:
        return "never"
    if measure in ("profile", "challenged") and not result["ours"][measure]["error"] <= PROFILE_ACCURACY:
        return "another interval"
    ratio = _seconds(result, "amici", measure) / _seconds(result, "ours", measure)
    return f"{'over ' * (measure == 'fit' and not _reached(result, 'amici')[0])}{rounded(ratio)}×"


def _time_text(result: Record, tool: str, measure: str) -> str:
    text, record = seconds_text(_seconds(result, tool, measure)), _record(result, tool, measure)
    if measure == "fit":
        reached, starts = _reached(result, tool)
        return f"{'over ' * (not reached)}{text}, {reached} of {starts}"
    return f"{text} ({record['error']:.0e})" if "error" in record else text
