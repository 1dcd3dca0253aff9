import json

import pytest

from service import __version__
from tests.compatibility.openapi import breaking_changes
from tests.compatibility.record import files_of, recorded_versions

TEXT, WHOLE, NUMBER, NULL = ({"type": name} for name in ("string", "integer", "number", "null"))
LIMIT = {"in": "query", "name": "limit", "schema": WHOLE}


@pytest.mark.parametrize("version", recorded_versions())
def test_nothing_that_a_version_offered_is_removed_or_narrowed(client, version):
    promised = json.loads(files_of(version).openapi.read_text())
    assert breaking_changes(promised, client.get("/openapi.json").json()) == []


def test_the_document_names_this_version(client):
    assert client.get("/openapi.json").json()["info"]["version"] == __version__


def test_a_field_taken_from_the_real_document_is_found(client):
    old, new = (client.get("/openapi.json").json() for _ in range(2))
    del new["components"]["schemas"]["Table"]["properties"]["gfcf"]
    del new["components"]["schemas"]["RasResult"]["properties"]["residual"]
    found = breaking_changes(old, new)
    assert "POST /v1/datasets body/tables/[]/gfcf: removed" in found
    assert "POST /v1/jobs/ras 200/result/residual: removed" in found


def test_bounds_are_published_under_the_names_that_are_compared(client):
    response = client.get("/openapi.json")
    assert response.json()["components"]["schemas"]["LsvarRequest"]["properties"]["horizon"]["minimum"] == 1
    assert not any(f'"{name}":' in response.text for name in ("ge", "gt", "le", "lt"))


def fields(*required, **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def union(*members):
    return {"anyOf": list(members)}


def method(name):
    return fields("name", name=TEXT | {"const": name})


def document(request=TEXT, response=TEXT, parameters=(), path="/a", status="200", media_type="application/json"):
    def content(name):
        return {"content": {media_type: {"schema": {"$ref": f"#/components/schemas/{name}"}}}}

    operation = {"parameters": parameters, "requestBody": content("In"), "responses": {status: content("Out")}}
    return {"paths": {path: {"post": operation}}, "components": {"schemas": {"In": request, "Out": response}}}


@pytest.mark.parametrize(
    ("wide", "narrow", "fault"),
    [
        (fields(a=TEXT, b=TEXT), fields(a=TEXT), "/b: removed"),
        (fields(a=TEXT), fields("a", a=TEXT), "/a: newly required"),
        (NUMBER, WHOLE, ": no longer takes number"),
        (union(TEXT, NULL), TEXT, ": no longer takes null"),
        ({"type": ["string", "integer"]}, TEXT, ": no longer takes integer"),
        (union(method("a"), method("b")), method("a"), "/name: no longer takes 'b'"),
        (TEXT | {"enum": ["a", "b"]}, TEXT | {"const": "a"}, ": no longer takes 'b'"),
        (TEXT, TEXT | {"enum": ["a"]}, ": no longer takes 'any value'"),
        (WHOLE | {"maximum": 9}, WHOLE | {"maximum": 8}, ": tighter maximum"),
        (NUMBER | {"minimum": 0}, NUMBER | {"exclusiveMinimum": 0}, ": tighter minimum"),
        (TEXT, TEXT | {"maxLength": 5}, ": tighter maxLength"),
        (TEXT, TEXT | {"pattern": "^a"}, ": tighter pattern"),
        ({"type": "array"}, {"type": "array", "minItems": 1}, ": tighter minItems"),
        ({"items": NUMBER}, {"items": WHOLE}, "/[]: no longer takes number"),
        ({"additionalProperties": NUMBER}, {"additionalProperties": WHOLE}, "/*: no longer takes number"),
        (fields(), fields() | {"additionalProperties": False}, "/*: no longer takes anything"),
    ],
)
def test_a_request_may_widen_but_not_narrow(wide, narrow, fault):
    assert breaking_changes(document(request=wide), document(request=narrow)) == [f"POST /a body{fault}"]
    assert breaking_changes(document(request=narrow), document(request=wide)) == []


@pytest.mark.parametrize(
    ("more", "less", "fault"),
    [
        (fields("a", "b", a=TEXT, b=TEXT), fields("a", a=TEXT), "/b: removed"),
        (fields("a", a=TEXT), fields(a=TEXT), "/a: no longer required"),
        (WHOLE, NUMBER, ": type changed from integer to number"),
        (TEXT, union(TEXT, NULL), ": type changed from string to null or string"),
        (TEXT | {"enum": ["a", "b"]}, TEXT | {"enum": ["a"]}, ": no longer gives 'b'"),
        (TEXT | {"format": "date-time"}, TEXT, ": format changed"),
        (union(method("a"), method("b")), method("a"), "/name: no longer gives 'b'"),
        ({"items": fields(a=TEXT)}, {"items": fields()}, "/[]/a: removed"),
        ({"additionalProperties": fields(a=TEXT)}, {"additionalProperties": fields()}, "/*/a: removed"),
    ],
)
def test_a_response_may_promise_more_but_not_less(more, less, fault):
    assert breaking_changes(document(response=more), document(response=less)) == [f"POST /a 200{fault}"]
    assert breaking_changes(document(response=less), document(response=more)) == []


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"path": "/b"}, [": removed"]),
        ({"status": "201"}, [" 200: removed"]),
        ({"media_type": "text/csv"}, [" body application/json: removed", " 200 application/json: removed"]),
        ({"parameters": []}, [" query limit: removed"]),
        ({"parameters": [LIMIT | {"required": True}]}, [" query limit: newly required"]),
        ({"parameters": [LIMIT | {"schema": TEXT}]}, [" query limit: no longer takes integer"]),
        ({"parameters": [LIMIT, LIMIT | {"name": "page", "required": True}]}, [" query page: newly required"]),
        ({"parameters": [LIMIT, LIMIT | {"name": "page"}]}, []),
    ],
)
def test_routes_and_parameters(change, faults):
    old = {"parameters": [LIMIT]}
    assert breaking_changes(document(**old), document(**old | change)) == [f"POST /a{fault}" for fault in faults]


def test_a_recursive_schema_is_compared_once():
    itself = {"$ref": "#/components/schemas/In"}
    old, new = document(fields(a=TEXT, next=itself)), document(fields(next=itself))
    assert breaking_changes(old, new) == ["POST /a body/a: removed"]
