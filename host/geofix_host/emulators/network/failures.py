"""How a call fails on the board, whose numbers are not those of every host."""

from enum import IntEnum


class Errno(IntEnum):
    EPERM = 1
    EBADF = 9
    EAGAIN = 11
    ENOMEM = 12
    EACCES = 13
    EINVAL = 22
    EOPNOTSUPP = 95
    EADDRINUSE = 98
    ECONNABORTED = 103
    ECONNRESET = 104
    EISCONN = 106
    ENOTCONN = 107
    EHOSTUNREACH = 113
    EALREADY = 114


class CallFailed(Exception):
    """The board raises it as an OSError."""

    def __init__(self, errno: Errno) -> None:
        self.errno = errno
