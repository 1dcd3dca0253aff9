"""Synthetic series that lie exactly on a threshold in theory get one answer, however they are rounded."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.errors import InputError
from service.forecasting.diagnostics.battery import Battery
from service.forecasting.diagnostics.independence import Bds
from service.forecasting.forecaster import Task
from service.forecasting.panel import Panel
from service.jobs.methods import FORECASTERS
from tests.support.rounding import UNITS, nudged

T = np.arange(24.0)
SHAPES = {
    "constant": 0.3 + 0 * T,
    "line": 0.1 + 0.01 * T,
    "gentle line": 1 + 1e-6 * T,
    "parabola": 0.1 + 0.001 * T**2,
    "cubic": 1 + T**3 / 1000,
    "decay": 0.2 + 0.8**T,
    "zigzag": 0.3 + 0.1 * (-1) ** T,
    "cycle": 0.3 + 0.1 * (T % 3),
    "step": 0.2 + 0.1 * (T >= 12),
    "valley": 1 + np.abs(T - 11.5),
    "late jump": 0.3 + 0.1 * (T == 23),
    "early jump": 0.3 + 0.1 * (T == 0),
}


def forecast(method, options, values):
    values = values.reshape(len(values), -1)
    panel = Panel(tuple(range(len(values))), tuple("abc"[: values.shape[1]]), values)
    return FORECASTERS[method](**options).forecast(panel, Task(3))


def decisions(found):
    """Everything but the floats, of which only whether they exist."""
    if isinstance(found, dict):
        return {name: decisions(part) for name, part in found.items()}
    if isinstance(found, list | tuple | np.ndarray):
        return [decisions(part) for part in found]
    return bool(np.isfinite(found)) if isinstance(found, float) else found


def answer(method, options, values):
    try:
        made = forecast(method, options, values)
    except InputError as error:
        return error.code, 0.0
    return decisions([[notice.code for notice in made.warnings], made.models, made.details]), made.values


def copies(values):
    return [(unit, nudged(unit * values, seed)) for seed, unit in enumerate(UNITS)]


@pytest.mark.parametrize(
    ("method", "options", "series"),
    [
        ("lsvar", {}, 1),
        ("lsvar", {"lags": {"a": 1}}, 1),
        ("lsvar", {"lags": {"a": 2}}, 1),
        ("moving-average", {}, 1),
        ("segmented-trend", {}, 1),
        ("segmented-trend", {"degree": 2}, 1),
        ("bvar", {"lags": 2}, 3),
        ("bvar", {"search": {"periods": 2}, "decay": 1.0, "coefficient_drift": 0.0}, 1),
        ("factor", {}, 3),
        ("factor", {"form": "stock-watson", "own_lags": 1}, 2),
        ("system", {"equations": ["d(a) = c + d(a(-1))"]}, 1),
        ("system", {"equations": ["d(a, 3) = c"]}, 1),
        ("system", {"equations": ["d(a) = c"], "estimator": "sur"}, 1),
        ("system", {"equations": ["a = c + d(a(-1), 2)"]}, 1),
    ],
    ids=str,
)
def test_rounding_and_units_change_no_choice_warning_or_refusal(method, options, series):
    for name, shape in SHAPES.items():
        values = np.column_stack([shape, shape[::-1], 5 + np.sin(T**2)])[:, :series]
        decided, expected = answer(method, options, values)
        for unit, copy in copies(values):
            again, found = answer(method, options, copy)
            assert again == decided, name
            assert_allclose(found / unit, expected, rtol=1e-6, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("slope", [1e-2, 1e-6, 1e-9])
@pytest.mark.parametrize(("lags", "warning"), [({}, "no_stable_model"), ({"a": 1}, "unstable_model")])
def test_a_line_has_a_root_of_one_and_is_never_stable(slope, lags, warning):
    for seed in range(10):
        made = forecast("lsvar", {"lags": lags}, nudged(1 + slope * T, seed))
        assert [notice.code for notice in made.warnings] == [warning]


def test_of_two_knots_that_fit_alike_the_earlier_is_chosen():
    for _, copy in copies(SHAPES["valley"]):
        assert forecast("segmented-trend", {"max_knots": 1}, copy).models["a"]["knots"] == [11]


def test_an_average_that_tends_to_zero_settles_at_one_step():
    # With two terms the limit is (3·y(T) + y(T - 1)) / 4, which is 0 here.
    values = np.array([0.5, 0.2, 0.3, -0.1])
    found = [forecast("moving-average", {}, nudged(values, seed)).models["a"] for seed in range(10)]
    assert len({model["length_selection"]["tau"][0] for model in found}) == 1


def test_rounding_does_not_decide_whether_a_unit_root_test_applies():
    battery = Battery({"adf", "phillips_perron"}, None, None, Bds())
    for name in ("gentle line", "cubic", "late jump", "early jump"):
        expected = decisions(battery.of_series(SHAPES[name]))
        for _, copy in copies(SHAPES[name]):
            assert decisions(battery.of_series(copy)) == expected, name
