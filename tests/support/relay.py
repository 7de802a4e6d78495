"""An HTTP relay in front of a real MLflow server, which can go away and lose answers as a network does."""

import http.client
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_SERVER = """
import os, sys
from mlflow.server import constants as c
os.environ.update({c.BACKEND_STORE_URI_ENV_VAR: sys.argv[1], c.SERVE_ARTIFACTS_ENV_VAR: 'true',
    c.ARTIFACT_ROOT_ENV_VAR: 'mlflow-artifacts:/', c.ARTIFACTS_DESTINATION_ENV_VAR: 'served'})
from mlflow.server import app
from werkzeug.serving import make_server
make_server('127.0.0.1', 0, app, threaded=True, fd=int(sys.argv[2])).serve_forever()
"""


@contextmanager
def serving(database, folder):
    """The port of MLflow's own server application."""
    with socket.create_server(("127.0.0.1", 0)) as listening:
        command = [sys.executable, "-c", _SERVER, database, str(listening.fileno())]
        with subprocess.Popen(command, cwd=folder, pass_fds=[listening.fileno()], stderr=subprocess.DEVNULL) as server:
            try:
                yield listening.getsockname()[1]
            finally:
                server.kill()


class Relay(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target = port
        self.is_down = False
        self.down_after_runs = None
        """It goes down once the server has created this many more runs, and loses that last answer."""
        self.delay = 0.0
        """The seconds that it adds to each round trip."""
        self.meeting = None
        """A barrier at which the requests that end a run wait for one another."""
        self.logins = set()
        self.lock = threading.Lock()
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        relay, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        relay.logins.add(self.headers.get("Authorization"))
        if relay.is_down:
            return
        time.sleep(relay.delay)
        if relay.meeting and self.path.endswith("runs/update"):
            relay.meeting.wait()
        connection = http.client.HTTPConnection("127.0.0.1", relay.target)
        connection.request(self.command, self.path, body, dict(self.headers))
        answer = connection.getresponse()
        content = answer.read()
        connection.close()
        with relay.lock:
            if self.path.endswith("runs/create") and relay.down_after_runs:
                relay.down_after_runs -= 1
                if not relay.down_after_runs:
                    relay.is_down = True
                    return
        self.send_response(answer.status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = relay

    def log_message(self, *_):
        pass
