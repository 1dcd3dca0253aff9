"""A loopback proxy in front of a live service, which spoils answers on demand."""

import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

DROP = "drop"


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        proxy = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        proxy.seen.append((self.command, self.path, time.monotonic()))
        fault = proxy.faults.pop(0) if proxy.faults else None
        if fault in (None, DROP):
            answer = proxy.upstream.request(self.command, self.path, content=body, headers=dict(self.headers))
            if fault == DROP:
                return
            fault = answer.status_code, {}, answer.content
        status, headers, content = fault
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_DELETE = relay

    def log_message(self, *arguments):
        pass


@contextmanager
def faulty_proxy(service, *faults):
    """Each request takes the next fault: DROP passes it on and loses the answer; (status, headers, body) answers it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as proxy:
        proxy.upstream, proxy.faults, proxy.seen = service.client, list(faults), []
        proxy.url = f"http://127.0.0.1:{proxy.server_port}"
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
