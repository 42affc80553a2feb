"""A network between a bridge and a test's own server, which drops connections at random."""

import random
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class FlakyNetwork:
    """It cuts in the middle of a request, or when the server has answered and so has stored."""

    def __init__(self, site, seed):
        self._site, self._random = site, random.Random(seed)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.cut_share, self.cuts = 0, {"request": 0, "answer": 0}
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                try:
                    far = socket.create_connection(("127.0.0.1", urlsplit(self._site.url).port))
                except OSError:
                    near.close()
                    continue
                for ends in ((near, far, "request"), (far, near, "answer")):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target, what):
        with suppress(OSError):
            while data := source.recv(2**16):
                if self._random.random() < self.cut_share:
                    self.cuts[what] += 1
                    target.sendall(data[: self._random.randrange(len(data))])
                    break
                target.sendall(data)
        for each in (source, target):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        source.close()
