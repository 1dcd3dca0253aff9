import json
import socket
import sqlite3
import subprocess
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.support.bodies import RAS
from tests.support.http import problem_of
from tests.support.service import SECTORAL, environment, eventually, free_port, running_service


def sectoral(folder, *arguments, **settings):
    env = environment(folder, **settings)
    return subprocess.run([SECTORAL, *arguments], env=env, capture_output=True, text=True, timeout=60)


def new_key(folder, name, role, **settings):
    (key,) = sectoral(folder, "keys", "create", name, "--role", role, **settings).stdout.splitlines()
    return key


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("closed")
    read, write = new_key(folder, "reader", "read"), new_key(folder, "writer", "write")
    with running_service(folder) as service:
        yield SimpleNamespace(folder=folder, service=service, client=service.client, read=read, write=write)


def test_every_v1_route_needs_a_key_and_a_read_key_changes_nothing(closed):
    paths = closed.client.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths for method in paths[path] if path.startswith("/v1/")]
    assert len(routes) > 15
    for method, path in routes:
        assert paths[path][method]["security"] == [{"bearer": []}]
        for headers in ({}, bearer("wrong"), {"Authorization": f"Basic {closed.write}"}):
            response = closed.client.request(method, path, headers=headers)
            problem_of(response, 401)
            assert response.headers["WWW-Authenticate"].startswith("Bearer")
        status = closed.client.request(method, path, headers=bearer(closed.read)).status_code
        assert (status == 403) == (method != "get" and not path.endswith("/solve")), (method, path)


def test_a_read_key_may_solve_and_a_write_key_may_submit(closed):
    assert closed.client.post("/v1/projections/absent/solve", headers=bearer(closed.read)).status_code in (404, 422)
    headers = bearer(closed.write) | {"Host": "models.example"}
    assert closed.client.post("/v1/jobs/ras", json=RAS, headers=headers).status_code == 202


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/metrics", "/docs", "/openapi.json"])
def test_what_holds_no_data_needs_no_key(closed, path):
    assert closed.client.get(path).status_code == 200


def test_the_refusal_comes_before_the_body(closed):
    with socket.create_connection(("127.0.0.1", closed.service.port), timeout=10) as connection:
        connection.sendall(b"POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 401")


def test_no_key_is_stored_listed_or_logged(closed):
    headers = bearer(closed.write) | {"X-Request-ID": closed.write}
    closed.client.get(f"/v1/datasets/{closed.write}/marker", headers=headers)
    eventually(lambda: "/marker" in closed.service.log)
    listed = sectoral(closed.folder, "keys", "list").stdout
    assert "writer" in listed
    assert closed.write not in listed
    assert not [path for path in closed.folder.iterdir() if closed.write.encode() in path.read_bytes()]


def test_unreadable_keys_keep_the_service_closed(closed):
    with closing(sqlite3.connect(closed.folder / "sectoral.db")) as database:
        database.execute("ALTER TABLE api_keys RENAME TO hidden")
        try:
            response = closed.client.get("/v1/jobs", headers=bearer("unknown"))
        finally:
            database.execute("ALTER TABLE hidden RENAME TO api_keys")
    problem_of(response, 503)
    assert response.headers["Retry-After"]


def test_keys_take_effect_on_every_running_process_and_never_reopen_it(tmp_path, postgres):
    shared = {"database_url": postgres.new_database()}
    with running_service(tmp_path, **shared) as one, running_service(tmp_path, **shared) as two:

        def statuses(headers=None):
            return {service.client.get("/v1/jobs", headers=headers).status_code for service in (one, two)}

        assert statuses() == {200}
        key = new_key(tmp_path, "only", "read", **shared)
        assert statuses() == {401}
        assert statuses(bearer(key)) == {200}
        assert sectoral(tmp_path, "keys", "revoke", "only", **shared).returncode == 0
        assert statuses(bearer(key)) == statuses() == {401}


def test_a_taken_or_unknown_name_is_refused(closed):
    assert "exists" in sectoral(closed.folder, "keys", "create", "reader", "--role", "write").stderr
    assert sectoral(closed.folder, "keys", "revoke", "nobody").returncode == 1


def test_without_a_key_it_listens_on_loopback_only(tmp_path):
    ended = sectoral(tmp_path, "serve", "--host", "0.0.0.0", "--port", str(free_port()))
    assert ended.returncode == 1
    assert "sectoral keys create" in ended.stderr


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "models.example"}, "foreign_host"),
        ({"Host": "127.0.0.1.models.example"}, "foreign_host"),
        ({"Origin": "https://models.example"}, "cross_site_request"),
        ({"Origin": "http://127.0.0.1:1"}, "cross_site_request"),
        ({"Origin": "null"}, "cross_site_request"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross_site_request"),
    ],
)
def test_without_a_key_other_hosts_and_sites_are_refused(client, headers, code):
    assert problem_of(client.post("/v1/jobs/ras", json=RAS, headers=headers), 403)["code"] == code
    assert problem_of(client.get("/metrics", headers=headers), 403)["code"] == code


@pytest.mark.parametrize("host", ["localhost", "localhost:8000", "[::1]:8000"])
def test_without_a_key_its_own_pages_are_served(client, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert client.get("/v1/jobs", headers=headers).status_code == 200


def test_a_request_is_logged_with_the_id_of_its_key(closed):
    closed.client.get("/v1/jobs", headers=bearer(closed.read) | {"X-Request-ID": "whose"})
    line = eventually(lambda: [line for line in closed.service.log.splitlines() if "whose" in line])[0]
    assert f"{json.loads(line)['key_id']}  read" in sectoral(closed.folder, "keys", "list").stdout
