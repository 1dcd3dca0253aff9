import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.dobrescu_2013 import NAMES, PAPER, printed_figures, printed_rows
from tests.support.http import refusal, run_job
from tests.support.papers import DOBRESCU_2013

# II.1 to II.10, but for wny2: the paper's Table 3 shows that its tests used d(wny6(-1)) where II.2 has wny6(-1).
EQUATIONS = [PAPER[0], "d(wny2) = c + wny2(-1) + d(wny6(-1))", *PAPER[2:]]
# The residuals that the paper tests for wny3 are not those of its equation.
BUT_WNY3 = [0, 1, *range(3, 10)]
NOISE = np.random.default_rng(0).normal(size=30).tolist()


@pytest.fixture(scope="module")
def paper(client):
    return run_job(client, "diagnostics", {"series_id": "example", "system": {"equations": EQUATIONS}})


def inline(**columns):
    return {"series": {"index": list(range(len(next(iter(columns.values()))))), "columns": columns}}


def statistics(tested, test):
    return np.array([[entry["statistic"] for entry in tested[name][test]] for name in NAMES])


@pytest.mark.parametrize(("test", "prefix"), [("adf", "adf"), ("phillips_perron", "pp")])
def test_all_90_statistics_of_annex_2(paper, test, prefix):
    rows = DOBRESCU_2013["annex2_unit_root_statistics"].values()
    printed = np.reshape(
        [[row[f"{prefix}_{terms}"] for terms in ("none", "constant", "trend")] for row in rows], (10, 9)
    )
    assert_allclose(statistics(paper["series"], test), printed, rtol=5e-4, atol=1e-3)


def test_table_1(client):
    # The figures are those of 1989-2009, though the text says 1990-2009.
    body = {"series_id": "example"}
    order = [row[0] for row in printed_rows("Table 1\n", "wny", 10)]
    found = run_job(client, "diagnostics", body | {"columns": order, "tests": ["correlations"]})["correlations"]
    assert found["names"] == order
    assert_allclose(np.abs(found["matrix"]), printed_figures("Table 1\n", "wny", 10, slice(1, 11)), atol=2e-4)


def test_table_3(paper):
    rows = printed_rows("Table 3\n", r"(d\(wny\d\))?\t", 18)
    printed = [row[2:4] for row in rows] + [row[6:8] for row in rows[:-1]]
    found = [term for name in NAMES for term in paper["equations"][name]["vif"]]
    assert_allclose([term["coefficient_variance"] for term in found], [float(row[0]) for row in printed], rtol=5e-3)
    factors = [0 if row[1].lower() == "na" else float(row[1]) for row in printed]
    assert_allclose([term["centered"] or 0 for term in found], factors, rtol=5e-4)


def test_table_4(paper):
    halves = [printed_figures("Table 4\n", "", 15, slice(start, start + 3, 2)) for start in (2, 7)]
    tests = [paper["equations"][name]["breusch_pagan_godfrey"] for name in NAMES]
    found = [list(test[form].values()) for test in tests for form in ("f", "obs_r_squared", "scaled_explained_ss")]
    # The widest gaps are in the equations with wny2, which Annex 1 prints with four digits.
    assert_allclose(found, np.vstack(halves), rtol=0, atol=3e-3)


@pytest.mark.parametrize(("test", "column"), [("adf", 2), ("phillips_perron", 4)])
def test_table_5(paper, test, column):
    printed = printed_figures("Table 5\n", r".*\t(None|Constant)", 30, column).reshape(10, 3)
    assert_allclose(statistics(paper["equations"], test)[BUT_WNY3, :3], printed[BUT_WNY3], rtol=5e-4, atol=1e-3)


def test_annex_4(paper):
    printed = printed_figures("Annex 4 ", r"\w*\t\d\t", 50, slice(2, 8)).reshape(10, 5, 3, 2).transpose(3, 0, 2, 1)
    normal, bootstrap = (
        np.array([[test[key] for test in paper["equations"][name]["bds"]] for name in NAMES])
        for key in ("p_normal", "p_bootstrap")
    )
    assert_allclose(normal[BUT_WNY3, 1:], printed[0][BUT_WNY3, 1:], atol=2e-4)
    # For wny5 and wny7 the paper's first distance holds another number of pairs.
    same_pairs = [0, 1, 3, 5, 7, 8, 9]
    assert_allclose(normal[same_pairs, 0], printed[0][same_pairs, 0], atol=2e-4)
    # Two bootstraps of 1,000 draws differ by about 0.03.
    assert np.median(np.abs(bootstrap - printed[1])[BUT_WNY3]) < 0.05


def test_the_bootstrap_follows_its_seed_and_finds_chaos(client):
    chaos = [0.3]
    for _ in range(79):
        chaos.append(4 * chaos[-1] * (1 - chaos[-1]))
    body = inline(chaos=chaos, noise=[None] * 50 + NOISE) | {"tests": ["bds"]}
    first, again, other = (
        run_job(client, "diagnostics", body | {"bds": {"seed": seed, "replications": 199}})["series"]
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert first["chaos"]["bds"][1]["p_bootstrap"][0] == 0.01
    assert first["noise"]["bds"][1]["p_bootstrap"][0] > 0.05


def test_a_test_that_does_not_apply_says_why(client):
    body = inline(
        flat=[0.1] * 30,
        line=[0.1 * t for t in range(30)],
        short=[None] * 25 + NOISE[:5],
        empty=[None] * 30,
        holed=[*NOISE[:9], None, *NOISE[10:]],
        noise=NOISE,
    )
    result = run_job(client, "diagnostics", body | {"system": {"equations": ["line = c + t", "noise = c"]}})
    for name, words in {"flat": "constant", "short": "are 5", "empty": "are 0", "holed": "missing"}.items():
        assert all(words in tests[0]["note"] for tests in result["series"][name].values())
    assert "fits exactly" in result["series"]["line"]["adf"][1]["note"]
    assert "constant" in result["equations"]["line"]["breusch_pagan_godfrey"]["note"]
    assert "no term but" in result["equations"]["noise"]["breusch_pagan_godfrey"]["note"]
    assert result["correlations"]["matrix"][5] == pytest.approx(
        [None, np.corrcoef(NOISE, range(30))[0, 1], np.corrcoef(NOISE[:5], NOISE[25:])[0, 1], None, 1, 1]
    )
    assert result["residual_correlations"]["matrix"][0] == [None, None]


def test_awkward_series_get_a_statistic_or_a_note(client):
    columns = {
        "step": [0] * 15 + [1] * 15,
        "first": [1] + [0] * 29,
        "last": [0] * 29 + [1],
        "seesaw": [1, -1] * 15,
        "cycle": [1, 2, 4] * 10,
        "doubling": [2**t for t in range(30)],
        "huge": [1e99 * value for value in NOISE],
        "tiny": [1e-300 * value for value in NOISE],
    }
    series = run_job(client, "diagnostics", inline(**columns) | {"max_lags": 100, "bandwidth": 1000})["series"]
    entries = [entry for tested in series.values() for tests in tested.values() for entry in tests]
    assert all(entry.get("note") or np.abs(entry["statistic"]).max() < 1e3 for entry in entries)
    assert series["huge"]["adf"][1]["statistic"] == pytest.approx(series["tiny"]["adf"][1]["statistic"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"columns": ["y", "z"]}, "/columns/1"),
        ({"columns": []}, "nothing_to_test"),
        ({"tests": ["vif"]}, "nothing_to_test"),
        ({"tests": ["kpss"]}, "/tests/0"),
        ({"system": {}}, "/system/equations"),
        ({"system": {"equations": ["y = c + z"]}}, "/system/equations/0"),
        ({"system": {"equations": ["y = c + + y(-1)"]}}, "/system/equations/0"),
        ({"system": {"equations": ["y = c + y(-1) + y(-2) + d(y(-1))"]}}, "collinear"),
        ({"series": {"index": [1, 2, 4, 5], "columns": {"y": [1, 2, 3, 5]}}}, "misses 3"),
    ],
)
def test_bad_input_is_named(client, change, words):
    assert words in str(refusal(client, "diagnostics", inline(y=NOISE) | change))
