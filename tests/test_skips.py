"""What becomes of a skip, in a small checkout with and without `../shared`."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest
from tests.support.shared import shared_path

def test_real_tables(): shared_path("data")
@pytest.mark.skip(reason="marked")
def test_marked(): pass
@pytest.mark.xfail
def test_expected_failure(): assert False
"""


@pytest.fixture
def run(tmp_path):
    support = tmp_path / "checkout/tests/support"
    support.mkdir(parents=True)
    for name in ("../__init__.py", "__init__.py", "shared.py", "skips.py"):
        shutil.copy(Path(__file__).with_name("support") / name, support / name)
    (support.parent / "test_some.py").write_text(TESTS)
    (support.parent / "test_module.py").write_text("import pytest\npytest.skip('whole', allow_module_level=True)")
    command = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload", "-p", "tests.support.skips"]
    return lambda *files: subprocess.run([*command, *files], cwd=support.parents[1], capture_output=True, text=True)


def test_a_lone_clone_passes_and_says_what_it_skipped(run):
    done = run()
    assert done.returncode == 0, done.stdout
    assert "Skipped 1 (needs the real tables and reference results in ../shared): 1 in tests/test_some" in done.stdout
    assert "Skipped 1 (whole)" in done.stdout


@pytest.mark.parametrize(("name", "outcome"), [("some", "1 failed, 1 passed, 1 error"), ("module", "1 error")])
def test_beside_the_shared_folder_every_kind_of_skip_fails(run, tmp_path, name, outcome):
    (tmp_path / "shared/data").mkdir(parents=True)
    done = run(f"tests/test_{name}.py")
    assert done.returncode != 0
    assert done.stdout.splitlines()[-1].startswith(outcome)
    assert "No test may skip" in done.stdout
