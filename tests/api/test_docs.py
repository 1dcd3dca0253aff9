import re

import jsonschema

from tests.support.service import running_service


def the_example(holder):
    return holder["examples"]["example"]["value"]


def example_file(client, path):
    """What an upload's description says to try."""
    if path.endswith("/extend"):
        return client.get("/v1/datasets/example/export").content
    if "assumptions" in path:
        return b"year,Nominal GDP growth\n2017,7.5\n"
    return client.get("/v1/datasets/template").content if "datasets" in path else b"year,gdp\n2015,3.9\n2016,4.8\n"


def example_request(client, path, operation):
    parameters = [parameter for parameter in operation.get("parameters", []) if "examples" in parameter]
    given = {parameter["name"]: the_example(parameter) for parameter in parameters}
    request = {"url": path.format(**given), "headers": {"Prefer": ", ".join(given.get("Prefer", []))}}
    request["params"] = {each["name"]: given[each["name"]] for each in parameters if each["in"] == "query"}
    if path.endswith(("/import", "/extend")):
        request["files"] = {"files": example_file(client, path)}
        request["data"] = {"dataset_id": "example"} if "assumptions" in path else {}
    elif body := operation.get("requestBody"):
        request["json"] = the_example(body["content"]["application/json"])
    return request


def test_every_route_is_described_and_its_example_succeeds_within_its_schema(tmp_path):
    with running_service(tmp_path) as service:
        document = service.client.get("/openapi.json").json()
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                assert operation["description"], path
                response = service.client.request(method, **example_request(service.client, path, operation))
                assert response.is_success, (method, path, response.text)
                declared = operation["responses"][str(response.status_code)]
                if response.status_code == 204:
                    continue
                media_type = response.headers["content-type"].split(";")[0]
                schema = declared["content"][media_type]["schema"]
                assert schema, path
                if media_type == "application/json":
                    jsonschema.validate(response.json(), schema | {"components": document["components"]})
                if path.startswith("/v1/jobs/") and method == "post":
                    assert response.json()["status"] == "succeeded", (path, response.json()["error"])


def test_the_docs_page_loads_everything_from_the_service(client):
    page = client.get("/docs").text
    assert "://" not in page
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert [client.get(f"/{asset}").status_code for asset in assets] == [200, 200, 200]
