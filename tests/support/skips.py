"""A pytest plugin: beside `../shared` no test may skip, and in a lone clone the run ends by saying what it skipped."""

from collections import Counter, defaultdict
from pathlib import PurePosixPath

import pytest

from tests.support import shared


def _reason(report):
    return report.longrepr[2].removeprefix("Skipped: ") if isinstance(report.longrepr, tuple) else "expected to fail"


def _forbid_skipping(report):
    if report.skipped and shared.SHARED.exists():
        report.outcome, report.longrepr = "failed", f"No test may skip where ../shared exists: {_reason(report)}"
        # pytest does not count a failure that is marked as expected.
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _forbid_skipping((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _forbid_skipping((yield))


def pytest_terminal_summary(terminalreporter):
    folders = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", []):
        folders[_reason(report)]["/".join(PurePosixPath(report.fspath).parts[:2])] += 1
    for reason, counts in folders.items():
        places = ", ".join(f"{count} in {folder}" for folder, count in sorted(counts.items()))
        terminalreporter.write_line(f"Skipped {counts.total()} ({reason}): {places}.", yellow=True)
