"""A server's address, and users' text made safe inside one."""

from binascii import b2a_base64

_PORTS = {"http": 80, "https": 443, "mqtt": 1883, "mqtts": 8883, "ntrip": 2101, "ntrips": 443}
_UNRESERVED = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~"
_UNRESERVED_CODES = tuple(_UNRESERVED)  # MicroPython's bytes can only be searched for bytes


def quote(text: str, also_safe: bytes = b"") -> str:
    safe = _UNRESERVED_CODES + tuple(also_safe)
    return "".join(chr(code) if code in safe else f"%{code:02X}" for code in text.encode())


def unquote(text: str) -> str:
    first, *others = text.split("%")
    data = first.encode()
    for part in others:
        is_escape = len(part) > 1 and not part[:2].lower().strip("0123456789abcdef")
        data += (
            bytes([int(part[:2], 16)]) + part[2:].encode() if is_escape else b"%" + part.encode()
        )
    return data.decode()


class Url:
    """scheme://user:password@host:port/path. No error repeats it, since it may hold a password."""

    def __init__(self, text: str, schemes: "tuple[str, ...]") -> None:
        self.scheme, _, rest = text.strip().partition("://")
        if self.scheme not in schemes:
            raise ValueError("the address must begin with " + ":// or ".join(schemes) + "://")
        self.is_secure = self.scheme.endswith("s")
        login, _, rest = rest.rpartition("@")
        if "/" in login or "?" in login:  # the @ may be in the path, and the host before it
            raise ValueError("write / and ? in a password as %2F and %3F, and @ in a path as %40")
        user, _, password = login.partition(":")
        self.user, self.password = unquote(user), unquote(password)
        rest, question, query = rest.partition("?")
        self.authority, _, path = rest.partition("/")
        self.path = quote("/" + path + question + query, b"/?&=%+:,;")
        self.host, _, port = self.authority.partition(":")
        if not self.host or quote(self.host) != self.host:
            raise ValueError("the address must have a host's name or IPv4 address")
        if port and not (port.isdigit() and 0 < int(port) < 65536):
            raise ValueError("the address's port must be a number from 1 to 65535")
        self.port = int(port or _PORTS[self.scheme])

    def request(self, method: str, path: str, headers: str) -> bytes:
        """The head of an HTTP request."""
        if self.user or self.password:
            token = b2a_base64(f"{self.user}:{self.password}".encode()).decode().strip()
            headers += f"Authorization: Basic {token}\r\n"
        return f"{method} {path} HTTP/1.1\r\nHost: {self.authority}\r\n{headers}\r\n".encode()
