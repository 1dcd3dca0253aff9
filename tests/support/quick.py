"""A pytest plugin: `--quick` keeps the tests of the mathematics and the API that need no service of their own."""

import pytest

_FOLDERS = {"analysis", "api", "backtest", "economy", "forecasting", "jobs", "projection"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the quick tests of the mathematics and the API")


def _starts_a_server(fixtures):
    # A service needs a temporary folder. Only the SQLite service that all tests share is worth its start.
    own_folder = "tmp_path" in fixtures or ("tmp_path_factory" in fixtures and "sqlite_service" not in fixtures)
    return own_folder or "postgres" in fixtures


def _is_quick(item):
    folder = item.path.relative_to(item.config.rootpath / "tests").parts[0]
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return (
        folder in _FOLDERS
        and not item.get_closest_marker("slow")
        and not _starts_a_server(item.fixturenames)
        and not any(isinstance(each, str) and each.startswith(("postgresql", "data/")) for each in parameters)
    )


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if not _is_quick(item)])
        items[:] = filter(_is_quick, items)
