"""An HTTP relay in front of a real MLflow server, which can go away and lose answers as a network does."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Relay(ThreadingHTTPServer):
    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target = port
        self.is_down = False
        self.down_after_runs = None
        """It goes down once the server has created this many more runs, and loses that last answer."""
        self.logins = set()
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        relay, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        relay.logins.add(self.headers.get("Authorization"))
        if relay.is_down:
            return
        connection = http.client.HTTPConnection("127.0.0.1", relay.target)
        connection.request(self.command, self.path, body, dict(self.headers))
        answer = connection.getresponse()
        content = answer.read()
        connection.close()
        if self.path.endswith("runs/create") and relay.down_after_runs:
            relay.down_after_runs -= 1
            if not relay.down_after_runs:
                relay.is_down = True
                return
        self.send_response(answer.status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = relay

    def log_message(self, *_):
        pass
