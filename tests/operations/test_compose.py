"""The compose file without a Docker engine: its schema, and its own commands as plain processes."""

import os
import re
import shlex
import signal
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from pathlib import Path

import httpx
import yaml
from psycopg import sql

from service.settings import Settings
from tests.support.bodies import PROJECTION
from tests.support.http import run_job
from tests.support.postgres import query
from tests.support.service import environment, eventually, free_port

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
PASSWORD = "p@ss:w/rd?#%41&= '$x"
REQUIRED_PASSWORD = re.compile(r"\$\{POSTGRES_PASSWORD:\?[^}]*\}")


def is_valid_compose(path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path]
    return subprocess.run(command).returncode == 0


def test_the_file_follows_the_compose_specification(tmp_path):
    assert is_valid_compose(COMPOSE)
    (tmp_path / "misspelt.yml").write_text(COMPOSE.read_text().replace("start_period", "start_periode"))
    assert not is_valid_compose(tmp_path / "misspelt.yml")


def test_no_password_is_built_in_and_workers_can_scale_and_drain():
    assert REQUIRED_PASSWORD.fullmatch(SERVICES["db"]["environment"]["POSTGRES_PASSWORD"])
    assert not {"ports", "container_name"} & {*SERVICES["worker"], *SERVICES["db"]}
    grace = int(SERVICES["worker"]["stop_grace_period"].removesuffix("s"))
    assert grace > Settings.model_fields["drain_seconds"].default


def test_the_image_is_given_the_whole_package_and_drops_root():
    lines = [line.split() for line in (ROOT / "Dockerfile").read_text().splitlines()]
    copied = {name for line in lines if line[:1] == ["COPY"] and "--from" not in line[1] for name in line[1:-1]}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert copied == {"requirements.txt", "pyproject.toml", project["project"]["readme"], *packages}
    assert copied == set(re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert [line[1] for line in lines if line[:1] == ["USER"]] == ["10001"]


class PlainProcesses:
    """Runs the file's commands with the file's settings. Only hosts, ports and paths are replaced."""

    def __init__(self, directory, postgres):
        self.directory, self.port = directory, free_port()
        self.path = os.pathsep.join([str(Path(sys.executable).parent), str(postgres.bin)])
        self.replaced = {
            "@db:": "@127.0.0.1:",
            "0.0.0.0": "127.0.0.1",
            "5432": str(postgres.port),
            "8000": str(self.port),
            "/tmp/": f"{directory}/",
        }

    def local(self, text):
        text = re.sub("|".join(map(re.escape, self.replaced)), lambda found: self.replaced[found[0]], text)
        return REQUIRED_PASSWORD.sub(lambda _: PASSWORD, text)

    def start(self, name, command=None, **overrides):
        given = {variable: self.local(value) for variable, value in SERVICES[name]["environment"].items()}
        return subprocess.Popen(
            [self.local(word) for word in command or SERVICES[name]["command"]],
            env=environment(self.directory) | given | {"PATH": self.path} | overrides,
            cwd=self.directory,
            stdout=subprocess.PIPE if command else None,
            text=True,
        )

    def run(self, name, command, **overrides):
        process = self.start(name, command, **overrides)
        return process.communicate(timeout=60)[0].strip(), process.returncode

    def is_healthy(self, name):
        form, *command = SERVICES[name]["healthcheck"]["test"]
        assert form == "CMD"
        return self.run(name, command)[1] == 0


def create_as_the_image_would(postgres):
    """The role and database of the `db` service, reached only with the password."""
    user, database = (SERVICES["db"]["environment"][name] for name in ("POSTGRES_USER", "POSTGRES_DB"))
    query(postgres.url(), f"CREATE ROLE {user} LOGIN PASSWORD {sql.Literal(PASSWORD).as_string()}")
    query(postgres.url(), f"CREATE DATABASE {database} OWNER {user}")
    rules = postgres.folder / "data/pg_hba.conf"
    rules.write_text(f"host all {user} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    query(postgres.url(), "SELECT pg_reload_conf()")


def test_the_first_run_works_as_plain_processes(tmp_path, postgres):
    create_as_the_image_would(postgres)
    stack = PlainProcesses(tmp_path, postgres)
    assert [stack.is_healthy(name) for name in ("db", "api", "worker")] == [True, False, False]
    create_key = shlex.split(re.search(r"docker compose run --rm api (.*)", COMPOSE.read_text())[1])
    assert stack.run("api", create_key, PGPASSWORD="wrong") == ("", 1)
    key, status = stack.run("api", create_key)
    assert status == 0
    with ExitStack() as cleanup:
        _, *workers = processes = [stack.start(name) for name in ("api", "worker", "worker")]
        for process in processes:
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
        eventually(lambda: time.sleep(0.3) or (stack.is_healthy("api") and stack.is_healthy("worker")), 90)
        with httpx.Client(base_url=f"http://127.0.0.1:{stack.port}", timeout=90, trust_env=False) as client:
            assert client.get("/v1/jobs").status_code == 401
            client.headers["Authorization"] = f"Bearer {key}"
            assert len(run_job(client, "projection", PROJECTION)["years"]) == 2
        for worker in workers:
            worker.send_signal(signal.SIGTERM)
        assert 0 in [worker.wait(35) for worker in workers]
        os.utime(tmp_path / "heartbeat", (0, time.time() - 20))
        assert not stack.is_healthy("worker")
