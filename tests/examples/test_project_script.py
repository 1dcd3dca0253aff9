import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.support.service import environment


def test_the_curl_example_prints_value_added_and_saves_the_files(service, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("needs curl and jq")
    script = Path(__file__).parents[2] / "examples/project.sh"
    printed = subprocess.check_output(
        ["sh", script], cwd=tmp_path, env=environment(tmp_path, url=service.url), text=True
    )
    assert np.loadtxt(printed.splitlines(), usecols=(1, 2)).sum(axis=0) == pytest.approx([780_000, 850_000])
    assert zipfile.is_zipfile(tmp_path / "projection.xlsx")
    assert "Agriculture" in (tmp_path / "projection.html").read_text()
