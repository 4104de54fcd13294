import json
import math
import os
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from certify.cli import main
from certify.report import progress_display


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """No test sees the user's cache or terminal, and none can reach NIST."""
    monkeypatch.setenv("CERTIFY_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("CERTIFY_NIST_URL", "unset-in-tests:")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    # Or a first compilation would add lines of progress to what a test compares.
    monkeypatch.setattr(progress_display, "SECONDS_BETWEEN_LINES", math.inf)


@pytest.fixture(scope="session")
def nist_dir():
    folder = os.environ.get("CERTIFY_TEST_NIST_DIR")
    if not folder:
        pytest.skip("set CERTIFY_TEST_NIST_DIR to a folder with NIST's 58 .dat files")
    return Path(folder)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def mirror(monkeypatch):
    """A server on loopback. `files` maps a path to bytes, or to a function of the handler."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            body = server.files.get(self.path)
            self.send_response(404 if body is None else 200)
            self.end_headers()
            body(self) if callable(body) else self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files, server.requests, server.closing = {}, [], threading.Event()
    monkeypatch.setenv("CERTIFY_NIST_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "*")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()
