"""A web server on loopback."""

import contextlib
import http.server
import threading
import time

KEY = {"X-Key": "secret"}


@contextlib.contextmanager
def hosted(data, sent=None, before=None):
    """Gives the URL of some bytes, which needs `KEY`. A query string makes the host slow.

    `data` may map paths to bytes. `before` gets the handler of each request first, and returns
    true if it has dealt with it.
    """

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self):
            if before and before(self):
                return
            time.sleep(0.3 * ("?" in self.path))
            if self.headers["X-Key"] != "secret":
                self.send_error(403)
                return
            whole = data[self.path] if isinstance(data, dict) else data
            wanted = self.headers.get("Range", f"bytes=0-{len(whole)}")
            first, last = map(int, wanted.removeprefix("bytes=").split("-"))
            part = whole[first : last + 1]
            if sent is not None:
                sent.append(len(part))
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(whole)}")
            self.send_header("Content-Length", str(len(part)))
            self.end_headers()
            self.wfile.write(part)

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 256

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/x.bwix"
        finally:
            server.shutdown()
