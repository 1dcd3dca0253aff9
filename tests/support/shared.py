"""Real tables and reference results, which live beside the checkout and are not ours to publish."""

import gzip
import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared_path(relative):
    path = SHARED / relative
    if not SHARED.exists():
        pytest.skip("needs the real tables and reference results in ../shared")
    assert path.exists(), f"../shared has no {relative}"
    return path


def shared_json(relative):
    content = shared_path(relative).read_bytes()
    return json.loads(gzip.decompress(content) if relative.endswith(".gz") else content)


def shared_files(*patterns):
    """Relative paths to parametrize over. A pattern with no match is kept, so that its test skips or fails."""
    found = [sorted(str(path.relative_to(SHARED)) for path in SHARED.glob(pattern)) for pattern in patterns]
    return [name for pattern, names in zip(patterns, found, strict=True) for name in names or [pattern]]
