"""The bridge's calls to the server. docs/wire-protocol.md describes them."""

from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

import requests

from device_bridge.relay.spool import Pairing
from signal_engine.core.errors import InputError

_PATIENCE_S = (5, 20)  # to connect, and for an answer
_FILE_PATIENCE_S = (5, 120)  # a small file is read before the answer comes


class UnreachableError(Exception):
    """The same request may work later."""


class RevokedError(InputError):
    """The token is not accepted."""


class RefusedError(InputError):
    """The server will never take this request."""


def server_address(text: str, *, allows_http: bool) -> str:
    try:
        url = urlsplit(text)
        is_valid = url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        is_valid = False
    if not is_valid or url.path.strip("/") or url.query or url.username:
        raise InputError(f"The server's address must look like https://host[:port], not “{text}”.")
    if url.scheme == "http" and not (allows_http or _is_loopback(str(url.hostname))):
        raise InputError(
            "Over http, anyone on the network can read the token and the signals. "
            "Use https, or give --allow-http."
        )
    return f"{url.scheme}://{url.netloc}"


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Server:
    def __init__(self, address: str, token: str = "") -> None:
        self.address, self._session = address, requests.Session()
        self._session.trust_env = not _is_loopback(str(urlsplit(address).hostname))
        # As `auth`, so that an entry in the user's .netrc does not take its place.
        self._session.auth = lambda request: _with_token(request, token)

    def pair(self, code: str, device_key: str | None) -> tuple[Pairing, float]:
        """With the server's time. Only the device with `device_key` will do, if one is given."""
        answer = self._call("POST", "pair/", json={"code": code, "device_key": device_key})
        return Pairing(
            self.address, answer["token"], answer["device"], answer["device_key"]
        ), answer["now"]

    def deliver(self, delivery: dict[str, Any]) -> dict[str, Any]:
        return self._call("POST", "deliveries/", json=delivery)

    def offer_file(self, **about: object) -> dict[str, Any]:
        return self._call("POST", "files/", json=about)

    def send_part(self, upload: int, offset_bytes: int, part: bytes) -> dict[str, Any]:
        return self._call(
            "PATCH",
            f"files/{upload}/?offset={offset_bytes}",
            data=part,
            headers={"Content-Type": "application/octet-stream"},
            timeout=_FILE_PATIENCE_S,
        )

    def _call(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        url, options = f"{self.address}/api/v1/bridge/{path}", {"timeout": _PATIENCE_S} | options
        try:
            response = self._session.request(method, url, allow_redirects=False, **options)
        except requests.exceptions.SSLError as error:
            raise UnreachableError("its certificate is not trusted") from error
        except requests.RequestException as error:
            raise UnreachableError("it does not answer") from error
        try:
            answer = response.json()
        except ValueError:
            answer = None
        # A ward's sign-in portal answers too; only Auricle's own word may delete anything.
        if not isinstance(answer, dict) or (response.ok and "now" not in answer):
            raise UnreachableError(f"the answer ({response.status_code}) is not Auricle's")
        if response.status_code == 401:
            raise RevokedError(_words(answer))
        if response.status_code == 400:
            raise RefusedError(_words(answer))
        if not response.ok:
            raise UnreachableError(f"{_words(answer).rstrip('.')} ({response.status_code})")
        return answer


def _with_token(request: requests.PreparedRequest, token: str) -> requests.PreparedRequest:
    if token:
        request.headers["Authorization"] = f"Bearer {token}"
    return request


def _words(errors: object) -> str:
    if isinstance(errors, dict | list):
        parts = errors.values() if isinstance(errors, dict) else errors
        return " ".join(dict.fromkeys(filter(None, map(_words, parts))))
    return "".join(each for each in str(errors)[:500] if each.isprintable())
