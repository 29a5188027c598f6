"""The models of Smith (1967) and Ojini (1980) against independent calculations."""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts

R = 8.314462618
ROWS = {
    "component1": np.array(["octanol", "ethanol", "hexane", "butanol", "propanol"]),
    "component2": np.array(["heptane", "butanol", "decane", "nonane", "hexane"]),
    "component3": np.array(["", "nonane", "", "", ""]),
    "x1": np.array([0.3, 0.2, 0.5, 0.0, 0.9]),
    "x2": np.array([0.7, 0.3, 0.5, 1.0, 0.1]),
    "T": np.array([300.0, 320.0, 300.0, 310.0, 290.0]),
}
FITTED = [
    ("smith", {}),
    ("smith", {"areas": "exact"}),
    ("smith", {"areas": "rounded", "form": "linear"}),
    ("smith", {"thermal_freedom": True}),
    ("smith-vaporisation", {}),
    ("ojini-unifac", {"exponent": -1.5}),
    ("ojini-unifac", {"parameters": 2}),
    ("agsm", {"exponent": 2}),
]
TERNARY = {"component1": ["butanol"], "component2": ["butylamine"], "component3": ["heptane"]}
X = np.array([0.2, 0.3, 0.5])


def bind(name, rows, **options):
    return ts.model(name, **options).bind({key: np.array(value) for key, value in rows.items()})


def predict(bound, values):
    return bound.predict(np.array([values[parameter.name] for parameter in bound.parameters]))


def some_parameters(bound, count):
    return np.asarray(bound.starts(np.array([500.0, 600, 10, 0, 200])))[:count]


@pytest.mark.parametrize(("name", "options"), FITTED)
def test_a_row_depends_on_neither_the_batch_nor_the_other_rows(name, options):
    bound = bind(name, ROWS, **options)
    theta = some_parameters(bound, 4)
    together = bound.predict(theta.reshape(2, 2, -1))
    values = dict(zip([p.name for p in bound.parameters], theta[3], strict=True))
    for row in range(5):
        alone = bind(name, {key: column[[row]] for key, column in ROWS.items()}, **options)
        assert predict(alone, values)[0] == pytest.approx(together[1, 1, row], abs=1e-7)


@pytest.mark.parametrize(("name", "options"), FITTED)
def test_jacobian_matches_differences(name, options):
    bound = bind(name, ROWS, **options)
    theta = some_parameters(bound, 1)[0]
    steps = np.diag(1e-5 * theta)
    changes = (bound.predict(theta + steps) - bound.predict(theta - steps)) / 2
    assert steps @ bound.jacobian(theta) == pytest.approx(changes, rel=1e-5, abs=1e-9)


def residual_gibbs(counts, area, psi):
    """GE/RT of the ternary from the textbook group activity coefficients."""

    def ln_gamma(numbers):
        theta = area * numbers / (area @ numbers)
        return area * (1 - np.log(theta @ psi) - psi @ (theta / (theta @ psi)))

    return sum(x * n @ (ln_gamma(X @ counts) - ln_gamma(n)) for x, n in zip(X, counts, strict=True))


@pytest.mark.parametrize("exponent", [-2, -0.5, 0.5, 1, 2, 2.7])
@pytest.mark.parametrize("name", ["ojini-unifac", "agsm"])
def test_enthalpy_is_the_gibbs_helmholtz_derivative(name, exponent):
    if name == "agsm":
        groups, area = ["CH2", "OH", "NH2"], np.ones(3)
        counts = np.array([[4, 1, 0], [4, 0, 1], [7, 0, 0]])
    else:
        groups, area = ["CH2", "CH2", "CCOH", "CH2NH2"], np.array([0.848, 0.540, 1.664, 1.236])
        counts = np.array([[1, 1, 1, 0], [1, 2, 0, 1], [2, 5, 0, 0]])
    T, rng = 310.0, np.random.default_rng(1)
    bound = bind(name, TERNARY | {"x1": X[:1], "x2": X[1:2], "T": [T]}, exponent=exponent)
    size = {"A": T ** (1 - exponent), "B": T}
    values = {p.name: rng.normal() * size[p.name[0]] for p in bound.parameters}
    A, B = (
        np.array([[values.get(f"{letter}_{j}_{k}", 0) for k in groups] for j in groups])
        for letter in "AB"
    )

    def gibbs(T):
        psi = np.exp(A * T ** (exponent - 1) + B / T)
        return residual_gibbs(counts, area, psi.T if name == "agsm" else psi)

    assert len(values) == 12
    expected = -R * T**2 * (gibbs(T + 1e-3) - gibbs(T - 1e-3)) / 2e-3
    assert predict(bound, values)[0] == pytest.approx(expected, rel=1e-6)


def test_two_parameters_are_four_with_no_a():
    values = {"B_CH2_CCOH": -1100, "B_CCOH_CH2": -80, "A_CH2_CCOH": 0, "A_CCOH_CH2": 0}
    two, four = bind("ojini-unifac", ROWS, parameters=2), bind("ojini-unifac", ROWS)
    assert len(two.parameters) == 2
    assert predict(two, values) == pytest.approx(predict(four, values))


@pytest.mark.parametrize("dortmund", [False, True])
def test_yardsticks_match_thermo(dortmund):
    from thermo import unifac

    groups = [{1: 1, 2: 3, 14: 1}, {1: 1, 2: 2, 29: 1}, {1: 2, 2: 5}]
    tables = {"version": 1, "subgroups": unifac.DOUFSG, "interaction_data": unifac.DOUFIP2016}
    expected = unifac.UNIFAC.from_subgroups(320.0, list(X), groups, **(tables if dortmund else {}))
    name = "unifac-dortmund-enthalpy" if dortmund else "unifac-enthalpy"
    bound = bind(name, TERNARY | {"x1": X[:1], "x2": X[1:2], "T": [320.0]})
    assert bound.predict(np.empty((3, 0))) == pytest.approx(np.full((3, 1), expected.HE()))


@pytest.mark.parametrize("freedom", [False, True])
def test_smith_ternary_matches_a_sum_over_every_single_group(freedom):
    methyl, methylene = ("CH3", 2.13), ("CH2", 1.35)
    ethanol = [methyl, ("CH2", 1.54), ("OH", 1.30)]
    molecules = [ethanol, [*ethanol, methylene, methylene], [methyl] * 2 + [methylene] * 5]
    rows = TERNARY | {"component2": ["butanol"], "component1": ["ethanol"], "x1": X[:1]}
    bound = bind("smith", rows | {"x2": X[1:2]}, areas="exact", thermal_freedom=freedom, RT=600)
    values = {p.name: 500 + 400 * place for place, p in enumerate(bound.parameters)}

    def energy(fractions):
        groups = [
            (name, x * area, area * (2 * len(parts) / (2 * len(parts) + 1) if freedom else 1))
            for x, parts in zip(fractions, molecules, strict=True)
            for name, area in parts
        ]
        total = 0
        for name, area, size in groups:
            lam = np.array([values["_".join(["lambda", *sorted((name, g[0]))])] for g in groups])
            areas, sizes = np.array([g[1:] for g in groups]).T
            total += area * np.average(
                lam, weights=areas * np.exp(lam / (600 / size + 600 / sizes))
            )
        return total

    expected = X @ [energy(pure) for pure in np.eye(3)] - energy(X)
    assert predict(bound, values)[0] == pytest.approx(expected)


def own_system(name, values, **options):
    rows = {"x1": np.tile(np.linspace(0.05, 0.95, 10), 2), "T": np.repeat([290.0, 320.0], 10)}
    rows |= {"component1": ["dibutyl ether"] * 20, "component2": ["heptane"] * 20}
    model = ts.model(name, **options)
    heats = predict(bind(name, rows, **options), values)
    return model, pd.DataFrame(rows | {f"HE [{model.output.unit}]": heats}).rename(
        columns={"T": "T [K]"}
    )


def ether(**counts):
    return pd.DataFrame({"compound": "dibutyl ether", "group": list(counts)}).assign(
        count=list(counts.values())
    )


def test_smith_fits_a_new_group_with_the_printed_pairs_held():
    truth = {"lambda_CH2_CH2": 861.08, "lambda_CH2_CH3": 723.71, "lambda_CH3_CH3": 468.64}
    truth |= {"lambda_CH2_O": 1100, "lambda_CH3_O": 900, "lambda_O_O": 2500}
    groups = pd.DataFrame([{"group": "O", "atom": "O", "hydrogens": 0, "bonded_to": "C C"}])
    options = {"molecules": ether(CH3=2, CH2=6, O=1), "groups": groups}
    model, data = own_system("smith", truth, hold="known", **options)
    assert ts.fit(model, data).params.to_dict() == pytest.approx(truth, rel=1e-4)
    with pytest.raises(ts.NotAvailableError, match="lambda_CH2_O, lambda_CH3_O, lambda_O_O"):
        ts.fit(ts.model("smith", hold="all", **options), data)
    with pytest.raises(ts.NotAvailableError, match='group O in "dibutyl ether"'):
        ts.fit(ts.model("smith", molecules=options["molecules"]), data)


def test_unifac_fits_a_compound_looked_up_by_name():
    truth = {"A_CH2_CH2O": 0.4, "A_CH2O_CH2": -0.2, "B_CH2_CH2O": -450, "B_CH2O_CH2": -30}
    model, data = own_system("ojini-unifac", truth, scheme="unifac", exponent=1)
    assert ts.fit(model, data).params.to_dict() == pytest.approx(truth, rel=1e-3)


def test_a_missing_unifac_pair_is_named_only_where_the_groups_meet():
    rows = {"x1": [0.5, 0.5], "T": [300.0, 300.0], "component1": ["nitroethane", "acetic acid"]}
    apart = bind("unifac-enthalpy", rows | {"component2": ["hexane", "hexane"]})
    assert (apart.predict(np.empty(0)) > 0).all()
    with pytest.raises(ts.NotAvailableError, match=r"COOH and CNO2|CNO2 and COOH"):
        bind("unifac-enthalpy", rows | {"component2": ["acetic acid", "hexane"]})


def test_a_missing_printed_pair_is_named():
    with pytest.raises(ts.NotAvailableError, match="A_CCOH_CH2NH2"):
        bind("ojini-unifac", TERNARY | {"x1": [0.2], "x2": [0.3], "T": [300.0]}, hold="all")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("smith", {"form": "cubic"}, "form cannot be"),
        ("smith", {"RT": 0}, "RT cannot be"),
        ("smith", {"RT": "warm"}, "RT cannot be"),
        ("smith", {"form": "linear", "thermal_freedom": True}, "exponential"),
        ("smith", {"hold": "all", "surfaces": "geometry"}, "printed areas"),
        ("ojini-unifac", {"exponent": 0}, "parameters=2"),
        ("ojini-unifac", {"exponent": float("nan")}, "exponent cannot be"),
        ("ojini-unifac", {"exponent": 2, "hold": "all"}, "exponent=0.5"),
        ("agsm", {"parameters": 3}, "parameters cannot be"),
        ("agsm", {"parameters": 2, "exponent": 1}, "no exponent"),
    ],
)
def test_unusable_options_are_refused(name, options, message):
    with pytest.raises(ts.InputError, match=message):
        ts.model(name, **options)
