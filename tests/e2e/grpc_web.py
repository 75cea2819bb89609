"""A gRPC-Web client, byte by byte."""

import http.client
import ssl
import struct
import urllib.parse
from typing import Any

from harness import SERVICE, Server, make_request


def framed(method: str, **fields: Any) -> bytes:
    message = make_request(method, **fields).SerializeToString()
    return struct.pack(">BI", 0, len(message)) + bytes(message)


def send(
    server: Server, path: str, body: bytes = b"", verb: str = "POST", **headers: str
) -> http.client.HTTPResponse:
    place = urllib.parse.urlsplit(server.url).netloc
    connection = http.client.HTTPConnection(place, timeout=30)
    if server.ca_file:
        trust = ssl.create_default_context(cafile=server.ca_file)
        connection = http.client.HTTPSConnection(place, timeout=30, context=trust)
    if server.token:
        headers["Authorization"] = f"Bearer {server.token}"
    headers = {"Content-Type": "application/grpc-web+proto", **headers}
    connection.request(verb, path, body if verb == "POST" else None, headers)
    return connection.getresponse()


def call(server: Server, method: str, body: bytes, **headers: str) -> tuple[list[bytes], int, str]:
    """The messages, the status and its text."""
    response, messages = send(server, f"/{SERVICE}/{method}", body, **headers), []
    while True:
        flag, size = struct.unpack(">BI", response.read(5))
        if flag == 0x80:
            lines = dict(line.split(": ", 1) for line in response.read(size).decode().splitlines())
            return messages, int(lines["grpc-status"]), urllib.parse.unquote(lines["grpc-message"])
        messages.append(response.read(size))
