import numpy as np
import pytest
import sympy

from identiflow.analyses.preflight import check_study
from identiflow.errors import InputError
from identiflow.model.build import build_model, bundled_models, load_model
from identiflow.model.conditions import Conditions, InputCurve
from identiflow.symbolic.next_generation import NextGeneration, contrast
from identiflow.symbolic.r0 import reproduction_number


def model(parameters, equations, new_infections, infected=None, **rest):
    return build_model(
        {
            "parameters": parameters,
            "equations": equations,
            "observables": {"y": {"prevalence": next(iter(equations))}},
            "infected": infected or list(new_infections),
            "new_infections": new_infections,
            **rest,
        }
    )


def at_values(expression, model, **changes):
    values = {name: parameter.value for name, parameter in model.parameters.items()} | changes
    return expression.xreplace({sympy.Symbol(name): sympy.Float(value) for name, value in values.items()})


def value(model):
    """R0 from the matrices, which must agree with the formula where there is one."""
    result = reproduction_number(model)
    gains, losses = (np.array(at_values(m, model), float) for m in (result.transmissions, result.transitions))
    radius = abs(np.linalg.eigvals(gains @ np.linalg.inv(losses))).max()
    if result.formula is not None:
        assert float(at_values(result.formula, model)) == pytest.approx(radius)
    return radius


def sir(force="beta * I / N", susceptible="0", recovered="0", parameters=(), **rest):
    return model(
        {"beta": 0.6, "gamma": 0.2, "N": 1000, **dict(parameters)},
        {
            "S": f"{susceptible} - ({force}) * S",
            "I": f"({force}) * S - gamma * I",
            "R": f"gamma * I + {recovered}",
        },
        {"I": f"({force}) * S"},
        **{"initial": {"S": "N"}} | rest,
    )


def vectors(births):
    return model(
        {"b": births, "m": 1},
        {"H": "V - H", "U": "b * (U + V) - m * U - U * H", "V": "U * H - m * V"},
        {"H": "V", "V": "U * H"},
        initial={"U": 4},
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [("bello_full", 0.733), ("bello_aquatic", 0.719), ("bello_adult", 0.709), ("kao_eisenberg", 1.327)],
)
def test_dengue_models_at_their_authors_fits(name, expected):
    bundled = load_model(bundled_models()[name])
    assert value(bundled) == pytest.approx(expected, abs=5e-4)
    assert reproduction_number(bundled).notes == ()


@pytest.mark.parametrize(
    ("name", "dying"),
    [("kao_eisenberg", {"xi": 0.01, "mu_a": 0.01, "mu_m": 2.238}), ("bello_full", {"delta": 0.1})],
)
def test_r0_is_undefined_where_mosquitoes_cannot_persist(name, dying):
    bundled = load_model(bundled_models()[name])
    [(condition, why)] = reproduction_number(bundled).conditions
    assert at_values(condition, bundled) > 0 > at_values(condition, bundled, **dying)
    assert "cannot persist" in why


def test_kao_and_eisenbergs_equilibrium():
    xi, mu_a, mu_m = sympy.symbols("xi mu_a mu_m")
    found = reproduction_number(load_model(bundled_models()["kao_eisenberg"])).disease_free["S_m"]
    assert sympy.cancel(found.subs("larval_control", 0) - (xi - mu_a * mu_m) / (xi * mu_m)) == 0


def roosa_chowell(parameters, force, equations, **rest):
    return model(
        {"N": 500_000} | parameters,
        {"S": f"-S * ({force}) / N", "E": f"S * ({force}) / N - k * E"} | equations,
        {"E": f"S * ({force}) / N"},
        ["E", *equations],
        disease_free={"S": "N"},
        **rest,
    )


def test_roosa_and_chowells_influenza_models():
    seir = roosa_chowell({"b": 0.56, "k": "1/1.9", "g": "1/4.1"}, "b * I", {"I": "k * E - g * I"})
    diagnosed = roosa_chowell(
        {"b": 0.8, "k": "1/1.9", "g1": "1/4.1", "g2": "1/2.3", "a": 0.555, "r": 0.6, "q": 0.4},
        "b * (I + J + q * A)",
        {"A": "k * (1 - r) * E - g1 * A", "I": "k * r * E - (a + g1) * I", "J": "a * I - g2 * J"},
    )
    assert [value(seir), value(diagnosed)] == pytest.approx([2.296, 1.893], abs=5e-4)


def test_roosa_and_chowells_ebola_model():
    rates = {"k": 7, "gh": 5, "gd": 9.6, "gi": 10, "gih": 5, "gdh": 4.6, "gf": 2}
    # Their Table 3 defines these by the case fatality ratio, and prints them rounded to 0.80.
    d1, d2 = (0.81 / survive / (0.81 / survive + 0.19 / die) for survive, die in ((10, 9.6), (5, 4.6)))
    ebola = roosa_chowell(
        {"bI": 0.084, "bH": 0.1134, "bF": 1.093, "th": 0.8, "d1": d1, "d2": d2}
        | {name: 1 / days for name, days in rates.items()},
        "bI * I + bH * H + bF * F",
        {
            "I": "k * E - (th * gh + d1 * (1 - th) * gd + (1 - d1) * (1 - th) * gi) * I",
            "H": "th * gh * I - ((1 - d2) * gih + d2 * gdh) * H",
            "F": "d1 * (1 - th) * gd * I + d2 * gdh * H - gf * F",
        },
    )
    assert value(ebola) == pytest.approx(2.705, abs=5e-4)


def test_roosa_and_chowells_zika_model():
    zika = model(
        {"Nh": 2e5, "Nv": 1e6, "a": 0.5, "b": 0.4, "c": 0.5, "beta": 0.05, "al": 0.6, "tau": 0.3, "th": 0.18}
        | {"rho": 0.1, "kh": 0.2, "g1": 0.2, "g2": 0.05, "gh": 0.1, "mv": "1/14", "kv": 0.1},
        {
            "Sh": "-F * Sh",
            "Eh": "th * F * Sh - kh * Eh",
            "I1": "kh * Eh - g1 * I1",
            "I2": "g1 * I1 - g2 * I2",
            "Ah": "(1 - th) * F * Sh - gh * Ah",
            "Sv": "mv * Nv - G * Sv - mv * Sv",
            "Ev": "G * Sv - (kv + mv) * Ev",
            "Iv": "kv * Ev - mv * Iv",
        },
        {"Eh": "th * F * Sh", "Ah": "(1 - th) * F * Sh", "Ev": "G * Sv"},
        ["Eh", "I1", "I2", "Ah", "Ev", "Iv"],
        definitions={
            "F": "(a * b * Iv + beta * (al * Eh + I1 + tau * I2)) / Nh",
            "G": "a * c * (rho * Eh + I1) / Nh",
        },
        disease_free={"Sh": "Nh"},
    )
    assert value(zika) == pytest.approx(1.486, abs=5e-4)
    assert reproduction_number(zika).formula is not None


def test_given_values_override_the_equilibrium():
    """Nathe et al. take R0 at the initial susceptibles, and as the square of the spectral radius."""
    parameters = {"bh": 1e-4, "bv": 1e-3, "g": 0.1, "Ph": 0.004, "Pv": 90, "mh": 4e-5, "mv": 0.09}
    equations = {
        "Sh": "Ph - bh * Sh * Iv - mh * Sh + g * Ih",
        "Ih": "bh * Sh * Iv - (mh + g) * Ih",
        "Sv": "Pv - bv * Sv * Ih - mv * Sv",
        "Iv": "bv * Sv * Ih - mv * Iv",
    }
    new = {"Ih": "bh * Sh * Iv", "Iv": "bv * Sv * Ih"}
    per_pair = 1e-4 * 1e-3 / (0.09 * 0.10004)
    assert value(model(parameters, equations, new)) ** 2 == pytest.approx(per_pair * 100 * 1000)
    given = model(parameters, equations, new, disease_free={"Sh": 1000, "Sv": 5000})
    assert value(given) ** 2 == pytest.approx(per_pair * 1000 * 5000)


def test_no_r0_without_infected_states():
    assert reproduction_number(model({"a": 1}, {"x": "-a * x"}, {})) is None


@pytest.mark.parametrize(
    ("case", "expected", "note"),
    [
        (sir(initial={"S": "N - 100"}), 2.7, "declared initial values"),
        (sir(initial={"S": "N - 100"}, disease_free={"S": "N"}), 3, None),
        (sir("beta * I / (S + I + R)", initial={"S": 600, "R": 400}), 1.8, "declared initial values"),
        # Waning returns the initially immune to S.
        (sir(susceptible="R / 9", recovered="-R / 9", initial={"S": 600, "R": 400}), 3, "declared initial"),
        (sir("beta * I / (S + I + R)", "R / 9", "-R / 9", initial={"S": 600, "R": 400}), 3, None),
        (sir("beta * I / (S + I + R)", "R - 3 * S", "3 * S - R"), 0.75, None),
        (sir(susceptible="b - m * S", parameters={"b": 0, "m": 0}), 3, "declared initial values"),
        (sir(susceptible="S * (1 - S / 500)"), 1.5, None),
        (
            sir(susceptible="2 * (S + R) - S - S * (S + R) / 500", recovered="-R - R * (S + R) / 500"),
            1.5,
            None,
        ),
        (sir(susceptible="250000 - S^2"), 1.5, None),
        (sir(susceptible="2 * S * exp(-S / N) - S"), 3 * np.log(2), None),
        (sir("beta * (1 + cos(2 * pi * t / 365) / 2) * I / N", disease_free={"S": "N"}), 3, "time average"),
        (sir("beta * exp(cos(t)) * I / N", disease_free={"S": "N"}), 3 * np.e, "at the start"),
        (
            sir("beta * (1 - step(t - T) / 2) * I / N", parameters={"T": 9}, disease_free={"S": "N"}),
            3,
            "at the start",
        ),
        (sir("beta * (I + e) / N", "N - S", parameters={"e": 50}), 3, "from outside"),
        (sir("min(beta * I / N, c)", "N - S", parameters={"c": 1}), 3, None),
        (sir("beta * (1 - exp(-I / N))", "N - S"), 3, None),
        # Slopes are taken towards positive numbers of infected.
        (sir("beta * max(I, 0) / N", "N - S"), 3, None),
        (sir("beta * max(0, I, I - 9) / N", "N - S"), 3, None),
        (sir("min(beta * I, c * I) / N", "N - S", parameters={"c": 0.4}), 2, None),
        (sir("beta * I / N + min(I, c)", "N - S", parameters={"c": 0}), 3, None),
        (sir("beta * I^a / N", "N - S", parameters={"a": 1}), 3, None),
        (sir("beta * (I + I^a) / N", "N - S", parameters={"a": {"range": [1, 4], "value": 2}}), 3, None),
        # Constants at which a further total is conserved.
        (sir(susceptible="-v * S", recovered="v * S", parameters={"v": 0}), 3, "declared initial"),
        (
            sir(susceptible="w * R", recovered="-w * R", parameters={"w": 0}, initial={"S": 600, "R": 400}),
            1.8,
            "declared initial",
        ),
        (vectors(births=1), 2, "declared initial"),
        (vectors(births=0.5), 0, "dies out"),
        (sir("beta * I / N / (1 + R)", "N - S", "-R - R^2"), 3, None),
        # Imports that drain the susceptibles, and that share a factor with transmission.
        (
            model({"e": 0.1}, {"S": "1 - S - 3 * I * S - e", "I": "3 * I * S + e - I"}, {"I": "3 * I * S"}),
            3,
            "outside",
        ),
        (sir("beta * I / N + a * (I / N + e)", "N - S", parameters={"a": 0.2, "e": 1}), 4, "outside"),
    ],
)
def test_equilibria_and_conventions(case, expected, note):
    assert value(case) == pytest.approx(expected)
    notes = reproduction_number(case).notes
    assert [note in each for each in notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (sir(initial={}), "no new infections"),
        (sir("beta * I / (S + I + R)", initial={}), "divide by zero"),
        (sir("beta * I^a / N", parameters={"a": 0.9}), "no slope"),
        (sir("beta * sqrt(I) / N"), "no slope"),
        (sir(susceptible="1"), "does not exist"),
        (vectors(births=2), "births exceed deaths"),
        (sir("beta * I / N + w * R", recovered="-R", parameters={"w": 1}), "R is not listed"),
        (model({}, {"I": "min(I, J) - I", "J": "I - J"}, {"I": "min(I, J)"}, ["I", "J"]), "no slope"),
        (sir(susceptible="S * (S - 10) * (N - S)"), "not unique"),
        (sir(infected=["I", "R"]), "nobody ever leaves R"),
        (model({"b": 2}, {"E": "b * I / 2 - E", "I": "E - I"}, {"E": "b * I"}, ["E", "I"]), "more of I"),
        (model({"b": 2}, {"I": "b * I - I"}, {"I": "b * I / 1000"}), "can multiply"),
        (model({"b": 2}, {"E": "b * I - E", "I": "E - I"}, {"E": "b * I / 9"}, ["E", "I"]), "can multiply"),
    ],
)
def test_what_cannot_be_derived_is_said(case, message):
    with pytest.raises(InputError, match=message) as caught:
        reproduction_number(case)
    assert caught.value.hint


def test_competing_strains_take_the_larger():
    strains = model({"a": 2, "b": 3}, {"I": "a * I - I", "J": "b * J - J"}, {"I": "a * I", "J": "b * J"})
    assert reproduction_number(strains).formula == sympy.Max(*sympy.symbols("a b"))


def test_two_hosts_share_a_vector():
    new = {"H": "a * V", "G": "b * V", "V": "c * H + d * G"}
    shared = model({"a": 1, "b": 2, "c": 3, "d": 4}, {k: f"{rate} - {k}" for k, rate in new.items()}, new)
    assert reproduction_number(shared).formula is not None
    assert value(shared) == pytest.approx(np.sqrt(11))


def test_a_hundred_states_by_age():
    ages = range(1, 26)
    contacts = np.random.default_rng(1).integers(1, 20, (25, 25))
    force = {
        i: " + ".join(f"{contacts[i - 1, j - 1]} * I{j} / (S{j} + E{j} + I{j} + R{j})" for j in ages)
        for i in ages
    }
    equations = {}
    for i in ages:
        equations[f"S{i}"] = f"m * ({100 * i} - S{i}) - b * S{i} * ({force[i]})"
        equations[f"E{i}"] = f"b * S{i} * ({force[i]}) - (k + m) * E{i}"
        equations[f"I{i}"] = f"k * E{i} - (g + m) * I{i}"
        equations[f"R{i}"] = f"g * I{i} - m * R{i}"
    aged = model(
        {"b": 0.002, "k": 0.5, "g": 0.2, "m": 0.01},
        equations,
        {f"E{i}": f"b * S{i} * ({force[i]})" for i in ages},
        [f"{stage}{i}" for stage in "EI" for i in ages],
    )
    assert value(aged) == pytest.approx(0.002 * 0.5 / 0.51 / 0.21 * abs(np.linalg.eigvals(contacts)).max())


def two_routes(new_infections, beta=(0.05, 0.8)):
    return model(
        {"beta": {"range": list(beta), "value": 0.5}, "gamma": 0.25, "p": 0.7, "N": 1e5},
        {"S": "-inf", "I": "p * inf - gamma * I", "A": "(1 - p) * inf - gamma * A"},
        new_infections,
        ["I", "A"],
        definitions={"inf": "beta * S * (I + A) / N"},
        disease_free={"S": "N"},
    )


@pytest.mark.parametrize("beta", [(0.05, 0.8), (0.49, 0.51), (0.05, 30)])
@pytest.mark.parametrize(
    ("new_infections", "message"),
    [
        ({"I": "p * inf"}, "leaves out a flow from S into A"),
        ({"I": "p * inf", "A": "(1 - p) * beta * S * I / N"}, "from S into A, the infections that A causes"),
        ({"I": "p * inf", "A": "(1 - p) * inf / 2"}, "leaves out a flow from S into A"),
        ({"I": "inf", "A": "(1 - p) * inf"}, "more of I infecting I"),
    ],
)
def test_a_slip_in_the_new_infections_is_refused_whatever_the_ranges(new_infections, message, beta):
    assert value(two_routes({"I": "p * inf", "A": "(1 - p) * inf"}, beta)) == pytest.approx(2)
    with pytest.raises(InputError, match=message):
        reproduction_number(two_routes(new_infections, beta))


def test_crowding_and_shedding_are_not_infections():
    case = model(
        {"b": 0.002, "d": 0.001, "x": 3},
        {"S": "S * (1 - d * (S + I)) - b * S * W", "I": "b * S * W - d * (S + I) * I", "W": "x * I - 2 * W"},
        {"I": "b * S * W"},
        ["I", "W"],
    )
    assert value(case) == pytest.approx(0.002 * 1000 * 3 / 2)


@pytest.mark.parametrize("waning", ["0", "R / 9"])
@pytest.mark.parametrize(
    ("initial", "expected", "warned"),
    [
        ({"S": "N - 200", "I": 200}, 3, False),
        ({"S": "N - I0", "I": "I0"}, 3, False),
        ({"S": "N * (1 - I0 / 999)", "I": "N * I0 / 999"}, 3, False),
        ({"S": 800, "I": 200}, 3, False),
        ({"S": "N", "I": 1}, 3, False),  # N does not count the infected
        ({"S": "N / 2", "I": "I0"}, 1.5, True),
    ],
)
def test_the_initially_infected_are_not_lost(waning, initial, expected, warned):
    seed = {"I0": {"range": [1, 300], "value": 200}}
    case = sir(susceptible=waning, recovered=f"-{waning}", parameters=seed, initial=initial)
    assert value(case) == pytest.approx(expected)
    assert len(reproduction_number(case).warnings) == warned


def test_each_age_gets_its_own_infected_back():
    aged = build_model(
        {
            "strata": {"age": ["young", "old"]},
            "parameters": {
                "b": 0.6,
                "N": {"by": "age", "value": [100, 300]},
                "I0": {"by": "age", "value": [20, 90]},
            },
            "flows": {
                "infection": {"from": "S", "to": "E", "rate": "b * S * sum(I) / sum(N)"},
                "onset": {"from": "E", "to": "I", "rate": "E"},
                "recovery": {"from": "I", "rate": "I / 5"},
            },
            "stages": {"E": 2, "I": 3},
            "initial": {"S": "N - I0 - 5", "E": 5, "I": "I0"},
            "observables": {"y": {"prevalence": "I"}},
            "infected": ["E", "I"],
        }
    )
    assert value(aged) == pytest.approx(3)


def test_slow_vaccination_gives_two_numbers():
    case = model(
        {"beta": 0.5, "gamma": 0.25, "nu": 0.0005, "eff": 0.8, "N": 1e5},
        {"S": "-f * S - nu * S", "V": "nu * S - (1 - eff) * f * V", "I": "inf - gamma * I"},
        {"I": "inf"},
        definitions={"f": "beta * I / N", "inf": "f * (S + (1 - eff) * V)"},
        initial={"S": "N", "I": 10},
    )
    at_start = NextGeneration(case).numbers({}, {"S": 1e5, "V": 0, "I": 10}, 0)
    assert [value(case), at_start] == pytest.approx([0.4, 2])
    assert contrast(value(case), float(at_start)) == (
        "R0 = 0.40 is the number at the disease-free equilibrium. "
        "At the start, with the states and rates of that moment, the number is 2.00."
    )


@pytest.mark.parametrize(
    ("r0", "at_start", "remarked"),
    [(2, 1.9, False), (2, 2.5, True), (2, 1.59, True), (1.001, 0.999, True), (2, np.nan, False)],
)
def test_when_the_number_at_the_start_deserves_a_remark(r0, at_start, remarked):
    assert (contrast(r0, at_start) is not None) == remarked


@pytest.mark.parametrize(
    ("force", "expected"),
    [
        ("beta * I / (S + I + R)", lambda b, s, i, r, t: b * s / (s + i + r)),
        ("beta * (1 - step(t - 1) / 2) * I / N", lambda b, s, i, r, t: b * (1 - (t >= 1) / 2) * s / 1000),
        ("beta * exp(-I / 99) * (I + e) / N", lambda b, s, i, r, t: b * np.exp(-i / 99) * s / 1000),
        ("beta * (1 - exp(-I / (S + I + R)))", lambda b, s, i, r, t: b * s / (s + i + r)),
    ],
)
def test_the_number_at_any_state_and_time(force, expected):
    states = {"S": np.array([990, 500, 90]), "I": np.array([10, 300, 0]), "R": np.array([0, 100, 700])}
    beta, times = np.array([[0.3], [0.9]]), np.array([0, 1, 2])
    found = NextGeneration(sir(force, parameters={"e": 1})).numbers({"beta": beta}, states, times)
    assert found == pytest.approx(expected(beta, *states.values(), times) / 0.2)


def test_the_number_is_undefined_where_a_solve_failed():
    found = NextGeneration(sir()).numbers(
        {"gamma": [0.2, 0.2, 0]}, {"S": [500, np.nan, 500], "I": 1, "R": 0}, 0
    )
    assert found == pytest.approx([1.5, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("between", "head_start", "level"),
    [("linear", "0", 2.5), ("step", "0", 2), ("linear", "tau", 1.8), ("step", "tau", 1)],
)
def test_r0_takes_the_input_at_the_initial_time_of_its_site(between, head_start, level):
    case = sir("beta * u * I / N", parameters={"tau": {"range": [0, 15], "value": 7}}, inputs={"u": {}})
    curve = InputCurve(np.array([0.0, 10, 20]), np.array([1.0, 2, 3]), between)
    site = Conditions(15, inputs={"u": curve}, head_start=sympy.sympify(head_start))
    assert float(at_values(reproduction_number(case, site).formula, case)) == pytest.approx(3 * level)
    moment = 15 if head_start == "0" else 8
    assert NextGeneration(case, site).numbers({}, {"S": 1000, "I": 1, "R": 0}, moment) == pytest.approx(
        3 * level
    )


def test_r0_follows_the_constants_of_its_site():
    case = sir(susceptible="w * R", recovered="-w * R", parameters={"w": 1}, initial={"S": 600, "R": 400})
    formulas = [reproduction_number(case, Conditions(constants={"w": w})).formula for w in (0, 1)]
    assert [float(at_values(formula, case)) for formula in formulas] == pytest.approx([1.8, 3])


def test_r0_after_equilibrating_under_a_vaccination_that_has_stopped():
    case = sir(susceptible="w * R - v * S", recovered="v * S - w * R", parameters={"v": 0, "w": 0})
    site = Conditions(equilibrate={"v": sympy.S(1), "w": sympy.S(2)})
    assert float(at_values(reproduction_number(case, site).formula, case)) == pytest.approx(3 * 2 / 3)


def test_r0_is_taken_before_any_event():
    case = sir(events={"campaign": {"at": 0, "set": {"S": "S / 2"}}})
    assert value(case) == pytest.approx(3)
    assert "before any event" in reproduction_number(case).notes[-1]


def test_a_doubt_about_r0_is_among_the_studys_warnings(tmp_path):
    (tmp_path / "study.yaml").write_text(
        """
        model:
          parameters: {b: {range: [1, 3]}, N: 1000}
          flows: {infection: {from: S, to: I, rate: b * S * I / N}, recovery: {from: I, rate: I}}
          initial: {S: N / 2, I: 200}
          observables: {y: {prevalence: I}}
          infected: [I]
        data: {y: {}}
        steps: [structural]
        """
    )
    [warning] = check_study(tmp_path / "study.yaml").warnings
    assert "without the initially infected" in warning
