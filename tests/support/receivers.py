"""Real mail and web servers on loopback."""

import email
import email.policy
import json
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import parse_qsl, urlsplit

from aiosmtpd.controller import Controller

from support.quick import slow


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mailbox:
    def __init__(self):
        self.messages, self.port, self._controller = [], free_port(), None
        self.refused = set()
        self.url = f"mailto://127.0.0.1:{self.port}?from=faultcast@example.org&to=team@example.org"

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address in self.refused:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost")
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    @property
    def subjects(self):
        return [message["subject"] for message in self.messages]


@contextmanager
def mail_server():
    slow("a server")
    mailbox = Mailbox()
    mailbox.start()
    yield mailbox
    mailbox.stop()


@dataclass
class Request:
    path: str
    query: dict
    headers: object
    body: object


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, content = urlsplit(self.path), self.rfile.read(int(self.headers.get("content-length", 0)))
        request = Request(url.path, dict(parse_qsl(url.query)), self.headers, json.loads(content or "null"))
        self.server.requests.append(request)
        status, body, *headers = self.server.answer(request)
        if status == 200:
            self.server.accepted.append(request)
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(*headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(ConnectionError):  # The client may have timed out.
            self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def web_server(tls=None):
    """Set `answer` to a function from a request to (status, body) or (status, body, headers)."""
    slow("a server")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.requests, server.accepted, server.answer = [], [], lambda _: (200, {})
        server.url = f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        server.hook = f"json://127.0.0.1:{server.server_port}/hook"
        server.titles = lambda: [request.body["title"] for request in server.accepted]
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def dripping_server(start=b"HTTP/1.1 200 OK\r\nX-Slow: "):
    """It sends `start`, then a byte at a time for ever, and so never trips a socket's timeout."""
    slow("a server")
    stopped = threading.Event()

    class Drip(BaseRequestHandler):
        def handle(self):
            server.requests += 1
            with suppress(OSError):
                self.request.sendall(start)
                while not stopped.wait(0.05):
                    self.request.sendall(b"1")

    with ThreadingTCPServer(("127.0.0.1", 0), Drip) as server:
        server.requests, server.address = 0, f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            stopped.set()
            server.shutdown()
