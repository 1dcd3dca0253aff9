import pytest

from tests.support.http import problem_of

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("method", "path", "options", "status", "code"),
    [
        ("GET", "/v1/nothing", {}, 404, "not_found"),
        ("PUT", "/v1/datasets", {}, 405, "method_not_allowed"),
        ("GET", "/v1/datasets/absent", {}, 404, "dataset_not_found"),
        ("GET", "/v1/datasets/a%00b", {}, 422, "invalid_request"),
        ("GET", f"/v1/datasets/example/tables/{10**30}", {}, 404, "year_not_found"),
        ("POST", "/v1/datasets", {}, 422, "invalid_request"),
        ("POST", "/v1/datasets", {"content": "[]", "headers": JSON}, 422, "invalid_request"),
        ("POST", "/v1/datasets", {"content": '{"name": ', "headers": JSON}, 422, "invalid_json"),
        ("POST", "/v1/datasets", {"content": b'{"name": "\xff"}', "headers": JSON}, 422, "invalid_json"),
        ("POST", "/v1/datasets", {"content": '{"name": "\\ud800"}', "headers": JSON}, 422, "invalid_json"),
        ("POST", "/v1/datasets", {"content": "[" * 100_000, "headers": JSON}, 422, "invalid_json"),
    ],
)
def test_every_error_is_a_problem(client, method, path, options, status, code):
    assert problem_of(client.request(method, path, **options), status)["code"] == code


def test_a_body_that_is_not_declared_json_says_so(client):
    assert "application/json" in problem_of(client.post("/v1/datasets", data={"name": "x"}), 422)["detail"]
