"""NTRIP casters on loopback: a small one that can answer in every way, and pygnssutils's."""

import contextlib
import itertools
import os
import pty
import subprocess
import sys

from servers import free_port, is_listening
from support import wait_until

_VERSION_2 = b"HTTP/1.1 200 OK\r\nNtrip-Version: Ntrip/2.0\r\nContent-Type: gnss/data\r\n"
ANSWERS = {
    "1": b"ICY 200 OK\r\n",
    "1 with an empty line": b"ICY 200 OK\r\n\r\n",
    "1 with headers": b"ICY 200 OK\r\nServer: small\r\n\r\n",
    "2": _VERSION_2 + b"\r\n",
    "2 chunked": _VERSION_2 + b"Transfer-Encoding: chunked\r\n\r\n",
}


def in_chunks(data):
    """Of sizes that have nothing to do with the frames'."""
    sizes, chunks = itertools.cycle([1, 2, 700, 10, 171]), b""
    while data:
        size = next(sizes)
        chunk, data = data[:size], data[size:]
        chunks += b"%X%s\r\n%s\r\n" % (len(chunk), b";a=b" * (size == 10), chunk)
    return chunks


class Caster:
    """It sends `data` on each connection, and keeps the sentences that come up."""

    def __init__(self, version, data, waits_for_gga=False, then_close=False):
        self._version, self._waits_for_gga, self._then_close = version, waits_for_gga, then_close
        self._body = in_chunks(data) if "chunked" in version else data
        self.sentences = []

    def __call__(self, peer):
        peer.read_request()
        if self._waits_for_gga:
            peer.send(ANSWERS[self._version])
            self.sentences.append(peer.rfile.readline())
            peer.send(self._body)
        else:
            peer.send(ANSWERS[self._version] + self._body)
        while not self._then_close and (sentence := peer.rfile.readline()):
            self.sentences.append(sentence)


@contextlib.contextmanager
def pygnssutils_caster(version):
    """Gives its port, and the line of the base station that it listens to."""
    (base, line), port = pty.openpty(), free_port()
    command = [sys.executable, "-m", "pygnssutils.gnssserver_cli", "-I", os.ttyname(line)]
    command += f"-H 127.0.0.1 -O {port} -N 1 --ntripversion {version}".split()
    command += (
        "--format 2 --protfilter 4 --timeout 60 --ntripuser me --ntrippassword secret".split()
    )
    with open(base, "wb", 0) as base_line, open(line, "rb"), subprocess.Popen(command) as process:
        try:
            wait_until(lambda: is_listening(port))
            yield port, base_line
        finally:
            process.kill()
