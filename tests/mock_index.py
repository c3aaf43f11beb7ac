"""A package index and a proxy on this machine, with empty packages on them."""

import base64
import io
import os
import socket
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def wheel(name, version, needs=(), tag="py3-none-any", module=None):
    """A wheel's file name and bytes."""
    info, content = f"{name}-{version}.dist-info", io.BytesIO()
    metadata = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    metadata += [f"Requires-Dist: {need}" for need in needs]
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(f"{module or name}/__init__.py", f"__version__ = {version!r}")
        archive.writestr(f"{info}/METADATA", "\n".join(metadata))
        archive.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}")
        archive.writestr(f"{info}/RECORD", "")
    return f"{name}-{version}-{tag}.whl", content.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        if server.status or not self.logged_in():
            return self.answer(server.status or 407)
        name = urlsplit(self.path).path.strip("/").rpartition("/")[2]
        if name in server.wheels:
            return self.answer(200, server.wheels[name], "application/zip")
        files = [file for file in server.wheels if file.lower().startswith(f"{name}-")]
        links = "".join(f'<a href="/{file}">{file}</a>' for file in files)
        return self.answer(200 if files else 404, f"<!DOCTYPE html>{links}".encode())

    def do_CONNECT(self):
        self.answer(403 if self.logged_in() else 407)

    def logged_in(self):
        expected = "Basic " + base64.b64encode(self.server.login.encode()).decode()
        return not self.server.login or self.headers["Proxy-Authorization"] == expected

    def answer(self, status, body=b"", kind="text/html"):
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(*wheels, login="", status=None, tls=None):
    """An index. Used as a proxy it answers by itself, and passes nothing on."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.wheels, server.login, server.status = dict(wheels), login, status
        server.requests, server.port = [], server.server_address[1]
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def dead_port():
    """Held, and not listening: every connection is refused."""
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        yield ours.getsockname()[1]


def only_index(environment, port, scheme="http"):
    """The environment, with pip set to know of this one index and of no proxy."""
    kept = {
        key: value
        for key, value in environment.items()
        if not key.startswith("PIP_") and not key.lower().endswith("_proxy")
    }
    index = f"{scheme}://127.0.0.1:{port}/simple"
    return kept | {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_CACHE_DIR": "1", "PIP_INDEX_URL": index}
