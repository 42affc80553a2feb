"""Just enough of an API client for the demo and benchmarks to act as any other program would."""

import json
import secrets
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from signal_engine.core.errors import InputError


class ApiClient:
    def __init__(self, address: str, token: str) -> None:
        self.address, self._server, self.token = address, urlsplit(address).netloc, token

    def rows(self, path: str) -> list[dict[str, Any]]:
        results: list[dict[str, Any]] = self.send("GET", path)["results"]
        return results

    def send(self, method: str, path: str, **fields: Any) -> Any:
        body = json.dumps(fields).encode() if fields else b""
        return self.request(method, path, body, "application/json")

    def ensure(self, path: str, parent: dict[str, int], key: str, fields: dict[str, Any]) -> Any:
        """The row under `parent` that has the same `key`, made if it is not there."""
        query = "".join(f"?{name}={value}" for name, value in parent.items())
        found = (row for row in self.rows(path + query) if row[key] == fields[key])
        return next(found, None) or self.send("POST", path, **parent, **fields)

    def upload(self, session_id: int, file: Path) -> Any:
        return self.send_file("recordings/", file.name, file.read_bytes(), session=session_id)

    def send_file(self, path: str, name: str, content: bytes, **fields: object) -> Any:
        boundary = secrets.token_hex(16)
        part = f"--{boundary}\r\nContent-Disposition: form-data; name="
        head = "".join(f'{part}"{key}"\r\n\r\n{value}\r\n' for key, value in fields.items())
        head += f'{part}"file"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + f"\r\n--{boundary}--\r\n".encode()
        return self.request("POST", path, body, f"multipart/form-data; boundary={boundary}")

    def request(self, method: str, path: str, body: bytes, content_type: str) -> Any:
        connection = HTTPConnection(self._server, timeout=120)
        try:
            headers = {"Authorization": f"Bearer {self.token}", "Content-Type": content_type}
            connection.request(method, f"/api/v1/{path}", body, headers)
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        if response.status >= 400:
            raise InputError(f"{method} {path} gave {response.status}: {content[:300].decode()}")
        is_json = response.getheader("Content-Type", "").startswith("application/json")
        return json.loads(content) if is_json else content or None
