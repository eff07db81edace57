"""Each feature of a model file, against the same model written out by hand. SciPy solves both."""

from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp
from scipy.linalg import eigvals
from scipy.stats import gamma

from identiflow.errors import InputError
from identiflow.model.build import bundled_models, load_model
from identiflow.model.doubts import transposed_matrices
from identiflow.model.expressions import MIX, SUM, TIME

EXACT = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-11}
CONTACTS = np.array([[8.0, 3.0], [1.0, 6.0]])
SIZES = np.array([1000.0, 3000.0])
BY_AGE = """
strata: {age: [child, adult]}
parameters:
  beta: 0.06
  gamma: 0.25
  N: {by: age, value: {adult: 3000, child: 1000}}
  contacts: {by: [age, age], value: [[8, 3], [1, 6]]}
definitions:
  force: beta * (contacts @ (I / N))
flows:
  infection: {from: S, to: I, rate: force * S}
  recovery: {from: I, to: R, rate: gamma * I}
initial: {S: N, "I[adult]": 5}
observables:
  cases: {incidence: infection}
infected: [I]
"""


@pytest.fixture
def model(tmp_path):
    def load(text, *replacements, **tables):
        for old, new in pairwise_apart(replacements):
            assert old in text
            text = text.replace(old, new)
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "m.yaml").write_text(text)
        return load_model(tmp_path / "m.yaml")

    return load


def pairwise_apart(items):
    return zip(items[::2], items[1::2], strict=True)


def function(model, expressions, **inputs):
    """The expressions as a function of time and the states, at the parameters' values."""
    values = {sympy.Symbol(name): each.value for name, each in model.parameters.items()}
    values |= {sympy.Symbol(name): value for name, value in inputs.items()}
    states = [sympy.Symbol(state) for state in model.states]
    filled = [sympy.sympify(sympy.sympify(each).xreplace(values)) for each in expressions]
    return sympy.lambdify([TIME, states], filled, dummify=True)


def solved(model, end, expressions=None, **inputs):
    """The states at the end by name, or else the values of these expressions then."""
    state = function(model, model.initial.values())(0, [0] * len(model.states))
    rates = function(model, model.equations.values(), **inputs)
    events = {function(model, [each.time])(0, state)[0]: each for each in model.events}
    for piece in pairwise([0, *sorted(events), end]):
        state = solve_ivp(rates, piece, state, **EXACT).y[:, -1]
        if event := events.get(piece[1]):
            new = [event.assignments.get(name, sympy.Symbol(name)) for name in model.states]
            state = function(model, new)(piece[1], state)
    if expressions is None:
        return dict(zip(model.states, state, strict=True))
    return function(model, expressions, **inputs)(end, state)


def by_hand(rates, state, *times):
    for piece in pairwise(times):
        state = solve_ivp(rates, piece, state, **EXACT).y[:, -1]
    return state


def sir_by_age(beta=lambda t: 0.06):
    def rates(t, y):
        s, i, _ = y.reshape(3, 2)
        new = beta(t) * CONTACTS @ (i / SIZES) * s
        return np.concatenate([-new, new - 0.25 * i, 0.25 * i])

    return rates


START = [*SIZES, 0, 5, 0, 0]


def test_strata_mix_through_a_contact_matrix(model):
    found = solved(model(BY_AGE), 30)
    assert list(found) == [f"{state}[{age}]" for state in "SIR" for age in ("child", "adult")]
    assert list(found.values()) == pytest.approx(by_hand(sir_by_age(), START, 0, 30), rel=1e-8)


@pytest.mark.parametrize(
    "force",
    [
        "beta * contacts @ (I / N)",
        "(beta * contacts) @ (I / N)",
        "beta * (contacts[child] * 0 + contacts @ (I / N))",
    ],
)
def test_other_ways_to_write_the_force(model, force):
    found, usual = model(BY_AGE, "beta * (contacts @ (I / N))", force).equations, model(BY_AGE).equations
    assert all(sympy.expand(found[state] - usual[state]) == 0 for state in usual)


@pytest.mark.parametrize(
    ("matrix", "sizes"),
    [
        ("age,adult,child\nchild,3,8\nadult,6,1\n", "age,size,x\nadult,3e3,1\nchild,1000,1\n"),
        (
            '"child","adult"\n"child",8,3\n"adult",1,6\n',
            "\ufeffx;age;size\r\n1;child;1000\r\n\r\n1;adult;3000\r\n",
        ),
    ],
)
def test_tables_are_read_by_label(model, matrix, sizes):
    changes = ("value: [[8, 3], [1, 6]]", "file: c.csv", "value: {adult: 3000, child: 1000}")
    assert (
        model(BY_AGE, *changes, "file: n.csv, column: size", c=matrix, n=sizes).parameters
        == model(BY_AGE).parameters
    )


def test_sums_over_strata_stay_shared_and_the_written_form_is_kept(model):
    built = model(BY_AGE, "incidence: infection", "incidence: sum(infection)")
    assert len(sympy.Add.make_args(built.equations["I[child]"])) == 2
    beta, contacts, i, n, infection = sympy.symbols("beta contacts I N infection")
    assert built.written.definitions == {"force": beta * MIX(contacts, i / n)}
    assert built.written.observables == {"cases": SUM(infection)}
    assert [(flow.source, flow.target) for flow in built.written.flows.values()] == [("S", "I"), ("I", "R")]


def test_new_infections_are_the_flows_into_the_infected_states(model):
    built = model(BY_AGE)
    infected = [sympy.Symbol(state) for state in built.infected]
    transmissions = sympy.Matrix([built.new_infections[state] for state in built.infected]).jacobian(infected)
    found = np.reshape(function(built, list(transmissions))(0, [*SIZES, 0, 0, 0, 0]), (2, 2))
    assert max(eigvals(found).real) == pytest.approx(0.06 * max(eigvals(CONTACTS).real))


def test_several_strata_of_which_one_divides_only_some_states(model):
    built = model("""
strata:
  age: {values: [0-19, 20+], states: [S, I]}
  place: [town, farm]
parameters:
  b: {by: [place, age], value: [[0.3, 0.2], [0.5, 0.4]]}
  "b[20+, farm]": 0.6
flows:
  bites: {from: S, to: I, rate: b * S * V}
  feeds: {to: V, rate: "0.01 * sum(I, age) * (1 - V)"}
  dies: {from: V, rate: 0.1 * V}
  ageing: {from: "S[0-19]", to: "S[20+]", rate: "0.05 * S[0-19]"}
initial: {S: 10, "V[farm]": 0.1, "I[0-19,town]": 1}
observables: {y: {prevalence: "sum(I, place)"}}
""")

    def rates(t, y):
        s, i, v = y[:4].reshape(2, 2), y[4:8].reshape(2, 2), y[8:]
        bites, ageing = np.array([[0.3, 0.5], [0.2, 0.6]]) * s * v, 0.05 * s[0]
        return [*(-bites + [-ageing, ageing]).flat, *bites.flat, *(0.01 * i.sum(0) * (1 - v) - 0.1 * v)]

    expected = by_hand(rates, [10] * 4 + [1, 0, 0, 0, 0, 0.1], 0, 15)
    assert list(built.observables) == ["y[0-19]", "y[20+]"]
    assert list(solved(built, 15).values()) == pytest.approx(expected, rel=1e-8)


STAY = """
parameters: {a: 0.2, b: 0.1, mu: 0.05}
flows:
  recovery: {from: I, to: R, rate: a * I}
  death: {from: I, to: D, rate: I * b}
stages: {I: 3}
initial: {I: 1}
observables: {ill: {prevalence: I}, deaths: {incidence: death}}
"""


def test_stages_give_an_erlang_stay_of_the_same_mean_and_the_same_outcomes(model):
    built, stay = model(STAY), gamma(3, scale=1 / 0.3 / 3)
    expressions = [each.expression for each in built.observables.values()]
    expected = [stay.sf(4), stay.pdf(4) / 3, 2 / 3 * stay.cdf(4)]
    assert solved(built, 4, [*expressions, sympy.Symbol("R")]) == pytest.approx(expected, rel=1e-8)


def test_a_flow_from_every_stage_leaves_the_stay_alone(model):
    built = model(STAY, "stages:", "  other: {from: I, rate: mu * I, every_stage: true}\nstages:")
    (ill,) = solved(built, 4, [built.observables["ill"].expression])
    assert ill == pytest.approx(gamma(3, scale=1 / 0.9).sf(4) * np.exp(-0.05 * 4), rel=1e-8)


def test_an_event_keeps_the_stages_of_those_who_stay(model):
    built = model(STAY + "events: {cull: {at: 2, set: {I: 0.25 * I + 3}}}")
    stay = gamma(3, scale=1 / 0.9)
    (ill,) = solved(built, 5, [built.observables["ill"].expression])
    assert ill == pytest.approx(0.25 * stay.sf(5) + 3 * stay.sf(3), rel=1e-8)


def test_a_delay_is_a_convolution_with_a_gamma_density(model):
    built = model("""
parameters: {lag: 6}
equations: {x: 0}
initial: {x: 2}
observables: {y: {incidence: x * step(t), delay: {mean: lag, stages: 4}}}
""")
    assert solved(built, 5, [built.observables["y"].expression]) == pytest.approx(
        [2 * gamma(4, scale=1.5).cdf(5)]
    )


@pytest.mark.parametrize(
    ("entry", "beta"),
    [
        (
            "{changes: [10, 20], value: [0.06, 0.02, 0.09]}",
            lambda t: 0.06 if t < 10 else 0.02 if t < 20 else 0.09,
        ),
        (
            "{changes: [10, 20], between: linear, value: [0.06, 0.02]}",
            lambda t: np.interp(t, [10, 20], [0.06, 0.02]),
        ),
    ],
)
def test_changes(model, entry, beta):
    built = model(
        BY_AGE + "derived: {ratio: beta / gamma, fall: '1 - beta[2] / beta[1]'}",
        "beta: 0.06",
        f"beta: {entry}",
    )
    assert list(solved(built, 30).values()) == pytest.approx(
        by_hand(sir_by_age(beta), START, 0, 10, 20, 30), rel=1e-7
    )
    derived = function(built, [built.derived[name] for name in ("ratio[1]", "ratio[2]", "fall")])(0, START)
    assert derived == pytest.approx([0.24, 0.08, 2 / 3])


def test_events_use_the_values_just_before(model):
    built = model(
        BY_AGE + 'events: {campaign: {at: [5, 12], set: {"S[child]": 0.4 * S, "R[child]": R + 0.6 * S}}}'
    )
    state = START
    for piece in ((0, 5), (5, 12)):
        state = by_hand(sir_by_age(), state, *piece)
        state[[0, 4]] = 0.4 * state[0], state[4] + 0.6 * state[0]
    assert list(solved(built, 30).values()) == pytest.approx(by_hand(sir_by_age(), state, 12, 30), rel=1e-8)


def test_built_in_names_yield_to_the_users(model):
    built = model(
        "{parameters: {sum: 2, site: 3}, equations: {Rt: sum * site}, observables: {y: {prevalence: Rt}}}"
    )
    assert solved(built, 1) == pytest.approx({"Rt": 6})


@pytest.mark.parametrize(
    ("name", "equations", "new_infections"),
    [
        ("sir", "-beta*S*I/N, beta*S*I/N - gamma*I, gamma*I", "beta*S*I/N"),
        ("seir", "-beta*S*I/N, beta*S*I/N - kappa*E, kappa*E - gamma*I, gamma*I", "beta*S*I/N"),
        (
            "vector_host",
            "-beta_h*S_h*I_v, beta_h*S_h*I_v - kappa_h*E_h, kappa_h*E_h - gamma*I_h, gamma*I_h,"
            "mu_v - beta_v*S_v*I_h/N - mu_v*S_v,"
            "beta_v*S_v*I_h/N - kappa_v*E_v - mu_v*E_v, kappa_v*E_v - mu_v*I_v",
            "beta_h*S_h*I_v, beta_v*S_v*I_h/N",
        ),
    ],
)
def test_the_general_models_have_the_textbook_equations(name, equations, new_infections):
    built = load_model(bundled_models()[name])
    names = {each: sympy.Symbol(each) for each in (*built.parameters, *built.states)}
    assert list(built.equations.values()) == sympy.sympify(f"[{equations}]", names)
    assert list(built.new_infections.values()) == sympy.sympify(f"[{new_infections}]", names)


def test_the_two_serotype_model():
    beta, phi, alpha, recovery, mu, n = np.array([0.35, 0.28]), 0.9, 1 / 180, 1 / 7, 1 / (65 * 365.25), 1e5

    def rates(t, y):
        s, (i, c, s2, i2), r = y[0], y[1:9].reshape(4, 2), y[9]
        force = beta * (i + phi * i2) / n
        second = force * s2[::-1]
        change = [
            force * s - recovery * i,
            recovery * i - alpha * c,
            alpha * c - second[::-1],
            second - recovery * i2,
        ]
        return np.array(
            [mu * n - force.sum() * s, *np.concatenate(change), recovery * i2.sum()]
        ) - mu * np.append(y[:9], r)

    built = load_model(bundled_models()["dengue_serotypes"])
    expected = by_hand(rates, [n - 20, 10, 10] + [0] * 7, 0, 200)
    assert list(solved(built, 200).values()) == pytest.approx(expected, rel=1e-6, abs=1e-8)
    total, *typed = solved(
        built, 90, [built.observables[y].expression for y in ("cases", "typed[A]", "typed[B]")]
    )
    assert total == pytest.approx(sum(typed))


def test_the_temperature_model():
    def briere(c, low, high):
        return c * 28 * (28 - low) * np.sqrt(high - 28)

    bites, death = briere(2.02e-4, 13.35, 40.08), 1 / (0.148 * (28 - 9.16) * (37.73 - 28))
    to_human, to_vector = briere(8.49e-4, 17.05, 35.83), briere(4.91e-4, 12.22, 37.46)
    incubation = briere(6.56e-5, 10.68, 45.9)

    def rates(t, y):
        s, e, i, _, sv, ev, iv = y
        new, carried = 2 * bites * to_human * iv * s, bites * to_vector * sv * i / 1e5
        people = [-new, new - e / 5.9, e / 5.9 - i / 5, i / 5]
        return [
            *people,
            death * (1 - sv) - carried,
            carried - (incubation + death) * ev,
            incubation * ev - death * iv,
        ]

    found = solved(load_model(bundled_models()["dengue_temperature"]), 100, T=28)
    assert list(found.values()) == pytest.approx(
        by_hand(rates, [1e5 - 10, 0, 10, 0, 1, 0, 0], 0, 100), rel=1e-6
    )


@pytest.mark.parametrize(
    "name", ["sir", "seir", "vector_host", "seir_age", "dengue_temperature", "dengue_serotypes"]
)
def test_bundled_models_raise_no_doubts(name):
    built = load_model(bundled_models()[name])
    assert not built.doubts
    assert not list(transposed_matrices(built, {key: each.value for key, each in built.parameters.items()}))


@pytest.mark.parametrize(
    ("text", "changes", "doubt"),
    [
        (BY_AGE, ("force * S", "force"), "m.yaml:11: The flow infection goes on when S is empty"),
        (BY_AGE, ("force * S", "'min(force, S)'"), None),
        (BY_AGE, ("from: I, to: R, rate: gamma * I", "from: J, to: R, rate: gamma * J"), "J starts at 0"),
        (STAY, ("to: D, ", ""), "add `every_stage: true`"),
        (STAY, ("incidence: death", "incidence: b * I"), "Write the flow's name, death"),
        (STAY, (), None),
    ],
    ids=lambda value: str(value)[:12],
)
def test_doubts(model, text, changes, doubt):
    assert [doubt in each for each in model(text, *changes).doubts] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("matrix", "doubted"),
    [("[[8, 3], [1, 6]]", False), ("[[8, 1], [3, 6]]", True), ("[[8, 2], [2, 6]]", False)],
)
def test_a_transposed_matrix_is_doubted(model, matrix, doubted):
    built = model(BY_AGE, "[[8, 3], [1, 6]]", matrix)
    assert (
        bool(list(transposed_matrices(built, {k: each.value for k, each in built.parameters.items()})))
        == doubted
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[child, adult]", "[child, child]", "m.yaml:2: .*listed twice"),
        ("[child, adult]", "{values: [child, adult], states: [S, J]}", "m.yaml:2: .*'J' has no equation"),
        ("[child, adult]", "{values: [child, adult], states: [S]}", "m.yaml:13: .*no I\\[adult\\]"),
        ("adult: 3000", "adlut: 3000", "m.yaml:6: .*'adlut' is not a value of age\n.*'adult'"),
        ("adult: 3000, ", "", "m.yaml:6: .*no value for 'adult'"),
        ("N: {by: age,", "N: {by: ages,", "m.yaml:6: .*\n.*'age'"),
        ("N: {by: age,", "N: {", "m.yaml:6: .*expected one number"),
        ("[1, 6]]", "[1]]", "m.yaml:7: .*has 1 values, but 2"),
        ("contacts @ (I / N)", "N @ I", "m.yaml:9: .*needs a matrix"),
        ("contacts @ (I / N)", "contacts * I", "m.yaml:11: .*neither end"),
        ("contacts @ (I / N)", "sum(I, sex)", "m.yaml:9: .*does not differ by sex"),
        ("contacts @ (I / N)", "I[old]", "m.yaml:9: .*no I\\[old\\]"),
        ("gamma * I}", "gamma * recovery}", "m.yaml:12: .*in a circle"),
        ("infected: [I]", "stages: {R: 2}", "m.yaml:16: .*no flow ends the stay"),
        ("gamma * I}", "gamma * I^2}\nstages: {I: 2}", "m.yaml:12: .*rate per head"),
        ("infected: [I]", "stages: {I: 2}\nequations: {I: 1}", "m.yaml:16: .*has an equation"),
        ("infected: [I]", "events: {e: {at: I, set: {S: 0}}}", "m.yaml:16: .*changes with time"),
        ("infected: [I]", "events: {e: {at: 3, set: {beta: 0}}}", "m.yaml:16: .*'beta' has no equation"),
        ("beta: 0.06", "beta: {changes: [20, 10]}", "m.yaml:4: .*not after"),
        ("beta: 0.06", "beta: {changes: [20], between: linear}", "m.yaml:4: .*two or more"),
        ("force * S}", "force * S * step(t - 2020-03-13)}", "m.yaml:11: .*holds a date"),
        ("infection}", "infection, delay: {mean: 0}}", "m.yaml:15: .*above 0"),
    ],
)
def test_mistakes_name_their_line(model, old, new, message):
    with pytest.raises(InputError, match=message):
        model(BY_AGE, old, new)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("age,child,adult\nchild,8,3\nadult,1\n", "c.csv:3: this row has 2 cells"),
        ("age,child,adult\nchild,8,3\nold,1,6\n", "c.csv:3: .*'old' is not a value of age"),
        ("age,child,adult\nchild,8,3\nchild,1,6\n", "c.csv:3: .*given twice"),
        ("age,child,adult\nchild,8,3\nadult,1,\n", "c.csv:3: "),
        ("age;child;adult\nchild;8,5;3\nadult;1;6\n", "c.csv:2: .*\n.*decimal point"),
        ("8,3\n1,6\n", "c.csv:2: .*not a value of age"),
    ],
)
def test_mistakes_in_a_table_name_its_line(model, table, message):
    with pytest.raises(InputError, match=message):
        model(BY_AGE, "value: [[8, 3], [1, 6]]", "file: c.csv", c=table)
