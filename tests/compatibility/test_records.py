"""What a released version promised is never rewritten."""

import hashlib
import re

import pytest

from service import __version__
from tests.compatibility import record
from tests.compatibility.record import VERSIONS, files_of, recorded_versions, released_checksums, released_versions


@pytest.mark.parametrize("version", released_versions())
def test_the_record_of_a_released_version_is_whole_and_unchanged(version):
    for path in files_of(version):
        found = hashlib.sha256(path.read_bytes()).hexdigest()
        assert found == released_checksums()[path.name], f"Restore {path.name} from git: {version} is released"


def test_every_version_before_this_one_is_listed_as_released():
    changelog = (VERSIONS.parents[2] / "CHANGELOG.md").read_text()
    newest, *earlier = re.findall(r"^## (\S+)", changelog, re.MULTILINE)
    assert newest == __version__
    assert "0.1.0" in earlier
    assert {*earlier, *recorded_versions()} - {__version__} <= set(released_versions())


def test_the_recorder_refuses_a_released_version(monkeypatch, tmp_path):
    # In a folder of its own, so that a recorder that fails to refuse harms nothing.
    monkeypatch.setattr(record, "VERSIONS", tmp_path)
    with pytest.raises(SystemExit, match=r"0\.1\.0 is released"):
        record.record("0.1.0")
    assert not list(tmp_path.iterdir())
