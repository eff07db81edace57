"""Verdicts on random runs with switches, events, inputs and head starts, against SciPy's sensitivities."""

from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

NAMES = ["a", "b", "c", "d", "e"]
RANGES = dict.fromkeys(NAMES, (0.3, 0.9)) | {"T": (1.1, 1.8), "tau": (0.6, 1.4)}
SEEN = np.linspace(0.013, 3.97, 40)


def random_run(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    def factor():
        p, q = rng.choice(NAMES, 2, replace=False)
        return pick(p, p, f"{p} * {q}", f"({p} + {q})", "0.5")

    switch = pick("T", 1.5, -0.5, 5)
    return {
        "x": f"-{factor()} * x * {pick(1, 'z', 'u')} + {pick(0, factor())} * {pick('on', 'u', '(1 - on)')}",
        "z": f"{factor()} * x * {pick(1, 1, 'on')} - {factor()} * z",
        "y": f"{pick(1, factor())} * {pick('x', 'z', '(x + z)')}",
        "x0": pick("1", factor()),
        "switch": switch,
        "event": pick(
            None, (pick("T", 2.5, -0.25) if switch != "T" else 2.5, pick(f"x * {factor()}", "x + 1", "z"))
        ),
        "head_start": pick(0, 1, "tau"),
        "levels": pick((1, 1), (1, 2), (0, 1)),  # before and after time 3
    }


def simulator(run):
    arguments = sympy.symbols(["x", "z", "on", "u", *RANGES])
    scope = {symbol.name: symbol for symbol in arguments}
    at, new = run["event"] or (9, "x")
    texts = (run["x"], run["z"], run["y"], new, run["x0"], run["switch"], at, run["head_start"])
    parts = sympy.lambdify(arguments, [sympy.sympify(text, scope) for text in texts])

    def curve(values):
        x0, switch, at, head_start = parts(0, 0, 0, 0, *values)[4:]
        state, seen = [x0, 0.5], []
        for begin, end in pairwise(
            sorted({t for t in (-head_start, switch, at, 3, 4) if -head_start <= t <= 4})
        ):
            rest = (float(begin >= switch), run["levels"][int(begin >= 3)], *values)
            if begin == at:
                before = parts(*state, *rest)[2]
                state = [parts(*state, *rest)[3], state[1]]
                # Continuous observation would show when the output jumps.
                seen += [at] if at > 0 and abs(parts(*state, *rest)[2] - before) > 1e-9 else []
            times = [*SEEN[(begin <= SEEN) & (end > SEEN)], end]
            solved = solve_ivp(
                lambda _, s, rest=rest: parts(*s, *rest)[:2],
                (begin, end),
                state,
                "DOP853",
                times,
                rtol=1e-12,
                atol=1e-14,
            )
            state = solved.y[:, -1]
            seen += [parts(*each, *rest)[2] for each in solved.y.T[:-1]]
        return np.array(seen)

    return curve


def numerical_verdicts(run, rng):
    """True for what the rows of the sensitivity matrix span. Nothing if its rank is not clear."""
    curve, values = simulator(run), np.array([rng.uniform(*limits) for limits in RANGES.values()])
    slopes = np.array([(curve(values + h) - curve(values - h)) / 2e-5 for h in 1e-5 * np.eye(len(values))])
    vectors, sizes, _ = np.linalg.svd(slopes)
    if ((sizes > 1e-7) & (sizes < 1e-4)).any():
        return {}
    unseen = np.linalg.norm(vectors[:, sizes < 1e-7], axis=1)
    return {name: size < 1e-4 for name, size in zip(RANGES, unseen, strict=True) if not 1e-4 < size < 1e-2}


def structural_verdicts(structure, run):
    on = f"step(t - ({run['switch']}))"
    model = structure.model(
        {state: run[state].replace("on", on) for state in "xz"},
        run["y"],
        {"x": run["x0"], "z": "0.5"},
        {name: {"range": list(limits)} for name, limits in RANGES.items()},
        inputs={"u": {}},
        events={"jump": {"at": run["event"][0], "set": {"x": run["event"][1]}}} if run["event"] else {},
    )
    before, after = run["levels"]
    curve = {"points": [[-2, before], [3, after], [4, after]], "between": "step"}
    result = structure.of(
        model, window=(0, 4), study={"head_start": run["head_start"], "inputs": {"u": curve}}
    )
    return {name: verdict == "open" for name, verdict in structure.verdicts(result).items() if verdict != "?"}


def compare(structure, seed):
    rng = np.random.default_rng(seed)
    run = random_run(rng)
    ours, theirs = structural_verdicts(structure, run), numerical_verdicts(run, rng)
    both = ours.keys() & theirs.keys()
    assert {name: ours[name] for name in both} == {name: theirs[name] for name in both}, run
    return len(both), len(theirs)


@pytest.mark.parametrize("first", [0, 6])
def test_no_verdict_contradicts_the_sensitivities(structure, first):
    decided, clear = np.sum([compare(structure, seed) for seed in range(first, first + 6)], axis=0)
    assert decided > clear / 2 > 0
