"""The channel to a server: credentials, routing, errors and retries."""

import os
import random
import time
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from sapwood.errors import FailedPrecondition, InvalidArgument, Unavailable, error_for
from sapwood.private_server import PrivateServer
from sapwood.v1 import service_pb2

T = TypeVar("T")
StrPath = str | os.PathLike[str]

SERVICE = "sapwood.v1.SimulationService"
LOCAL = ("unix:", "localhost:", "127.", "[::1]:")


def open_channel(address: str, tls: bool, ca_file: StrPath | None) -> Any:
    options = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.enable_http_proxy", int(not address.startswith(LOCAL))),
    ]
    if not tls or address.startswith("unix:"):
        return grpc.insecure_channel(address, options)
    try:
        roots = Path(ca_file).read_bytes() if ca_file else None
    except OSError as error:
        raise InvalidArgument(f"cannot read the CA file {ca_file}: {error.strerror}") from None
    if roots is not None and b"-----BEGIN CERTIFICATE-----" not in roots:
        raise InvalidArgument(f"the CA file {ca_file} holds no PEM certificate")
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(roots), options)


def _is_header_text(text: str) -> bool:
    return len(text) <= 4096 and text.isascii() and text.isprintable()


def _routing(request: Message) -> list[tuple[str, str]]:
    """A proxy in front of several servers routes by these headers."""
    ids = (getattr(request, name, "") for name in ("session_id", "upload_id", "page_token"))
    headers = {
        "sapwood-session": next(filter(None, ids), ""),
        "sapwood-request": getattr(request, "request_id", "").encode()[:128].hex(),
    }
    return [(name, value) for name, value in headers.items() if value and _is_header_text(value)]


class Connection:
    """May be used from several threads at once."""

    def __init__(
        self,
        channel: Any,
        address: str,
        token: str | None,
        timeout: float | None,
        retry_for: float,
        private: PrivateServer | None,
    ) -> None:
        token = (token or "").strip()
        if not _is_header_text(token):
            raise InvalidArgument("the token must be up to 4,096 characters of printable ASCII")
        self.address = address
        self._channel = channel
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._timeout = timeout
        self._retry_for = retry_for
        self._private = private
        self._closed = False

    def close(self) -> None:
        self._closed = True
        self._channel.close()
        if self._private:
            self._private.stop()

    def stream(self, request: Message, endless: bool = False) -> Generator[Any, None, None]:
        """The replies to one try. Closing the iterator cancels the call."""
        if self._closed:
            raise FailedPrecondition("the client has been closed")
        method = request.DESCRIPTOR.name.removesuffix("Request")
        # On the wire, a unary call is a stream of one reply.
        call = self._channel.unary_stream(
            f"/{SERVICE}/{method}",
            request_serializer=type(request).SerializeToString,
            response_deserializer=getattr(service_pb2, f"{method}Response").FromString,
        )(
            request,
            timeout=None if endless else self._timeout,
            metadata=self._metadata + _routing(request),
        )
        try:
            yield from call
        except grpc.RpcError as error:
            message = error.details()
            if error.code() == grpc.StatusCode.UNAVAILABLE:
                message = f"no sapwood-server answers at {self.address}: {message}"
            elif error.code() == grpc.StatusCode.UNAUTHENTICATED and not self._metadata:
                message += "; set SAPWOOD_TOKEN"
            raise error_for(error.code().name, message) from None
        finally:
            call.cancel()

    def collect(self, request: Message, read: Callable[[Iterator[Any]], T]) -> T:
        """What `read` makes of the replies. It starts afresh if the server is lost on the way."""
        patience = Patience(self)
        while True:
            replies = self.stream(request)
            try:
                return read(replies)
            except Unavailable as error:
                patience.wait(error)
            finally:
                replies.close()

    def replies(self, request: Message) -> list[Any]:
        return self.collect(request, list)

    def call(self, request: Message) -> Any:
        """The last reply."""
        return self.replies(request)[-1]

    def follow(self, request: Message) -> Iterator[Any]:
        """The replies as they come, and after a lost server those of the next try."""
        patience = Patience(self)
        while True:
            try:
                yield from self.stream(request)
                return
            except Unavailable as error:
                patience.wait(error)


class Patience:
    """Waits longer after each failure, until the connection's time for retries is spent."""

    def __init__(self, connection: Connection) -> None:
        self._private = connection._private
        self._left = connection._retry_for
        self._pause = 0.05

    def wait(self, error: Unavailable) -> None:
        if self._left <= 0:
            raise error
        if self._private:
            self._private.revive()
        pause = min(self._pause * random.uniform(0.5, 1), self._left)
        time.sleep(pause)
        self._left -= pause
        self._pause = min(2 * self._pause, 2)
