"""The product as a newcomer gets it."""

import site
import subprocess
import sys
import venv
from pathlib import Path

from tests.support.bodies import PROJECTION
from tests.support.http import run_job
from tests.support.service import SECTORAL, environment, eventually, running_service

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_migrates_and_projects_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    venv.create(tmp_path / "venv", symlinks=True)
    # The dependencies are borrowed. A path in a .pth file does not bring that folder's own .pth files, so the
    # editable install of the checkout stays out.
    (packages,) = (tmp_path / "venv").glob("lib/python*/site-packages")
    install = ["pip", "--python", tmp_path / "venv/bin/python", "install", "-q", "--no-deps", "--no-index"]
    subprocess.run([sys.executable, "-m", *install, *tmp_path.glob("*.whl")], check=True)
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    with running_service(tmp_path, command=str(tmp_path / "venv/bin/sectoral")) as service:
        assert [year["year"] for year in run_job(service.client, "projection", PROJECTION)["years"]] == [2017, 2018]


def test_the_demo_prints_the_example_and_keeps_serving(tmp_path):
    with running_service(tmp_path, subcommand="demo") as service:
        eventually(lambda: f"{service.url}/docs" in service.log)
        assert "synthetic" in service.log
        assert "Agriculture" in service.log
        assert f"{service.url}/\n" in service.log
        assert service.client.get(service.log.split("Report:")[1].split()[0]).is_success
        assert service.client.get("/readyz").json()["status"] == "ok"


def test_a_bad_setting_is_named_without_a_traceback(tmp_path):
    done = subprocess.run(
        [SECTORAL, "serve"], env=environment(tmp_path, max_years="many"), capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Error: SECTORAL_MAX_YEARS")
