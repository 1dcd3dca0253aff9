"""Project the example on a service that is starting, and show the result."""

import time

import uvicorn

from api_schemas.client import Client, ClientError, ProblemError
from api_schemas.projections import ProjectionRequest
from service.commands.client.projecting import show_projection
from service.commands.client.terminal import say
from service.jobs.kinds import KINDS


def show_example(server: uvicorn.Server) -> None:
    while not server.started:
        time.sleep(0.05)
    url = f"http://{server.config.host}:{server.config.port}"
    try:
        with Client(url) as client:
            projection = client.run(ProjectionRequest.model_validate(KINDS["projection"].example), timeout=60)
    except (ClientError, ValueError) as error:
        locked = isinstance(error, ProblemError) and error.problem.status in (401, 403)
        reason = "this database has API keys. Set SECTORAL_API_KEY to a write key." if locked else error
        say(f"The example was not projected: {reason}")
    else:
        show_projection(projection)
        say("", f"Report:   {url}/v1/projections/{projection.id}/report")
    say(f"Pages:    {url}/", f"API docs: {url}/docs", "The service is running. Ctrl+C stops it.")
