"""One connection to the broker, driven by the thread that owns it."""

import codecs
import os
import selectors
import socket
import ssl
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MessageType
from paho.mqtt.reasoncodes import ReasonCode

from ingest.delivery import DeliveryError
from noisecore.errors import ConfigError, system_reason
from noisecore.language import msg, msg_in
from noisecore.settings import Settings
from noisecore.settings.station import PASSWORD_VARIABLE, Mqtt

KEEPALIVE_S = 60
ANSWER_WAIT_S = 30


class LinkError(DeliveryError):
    """The broker is out of reach."""


class AccessError(LinkError):
    """The broker and this client do not trust each other, which waiting seldom mends."""


class Endpoint:
    """The broker's address and our credentials, read once so that a mistake shows at the start."""

    def __init__(self, mqtt: Mqtt) -> None:
        self.host, self.port = mqtt.address
        if not self.port:
            raise ConfigError(
                msg("mqtt.port: 0 lets a station choose; a sender needs the port that it chose")
            )
        self.username = mqtt.username
        self.password = _password(mqtt)
        self.tls: ssl.SSLContext | None = None
        if mqtt.tls:
            try:
                self.tls = ssl.create_default_context(cafile=mqtt.ca_file)
            except OSError as error:
                cause = (
                    msg("it is not a PEM certificate")
                    if isinstance(error, ssl.SSLError)
                    else system_reason(error)
                )
                raise ConfigError(
                    msg("mqtt.ca_file: cannot use {ca_file}: {reason}", ca_file=mqtt.ca_file, reason=cause)
                ) from error

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def _password(mqtt: Mqtt) -> str | None:
    if password := os.environ.get(PASSWORD_VARIABLE):
        return password
    if mqtt.password_file is None:
        return None
    try:
        raw = mqtt.password_file.read_bytes()
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        lines = raw.decode("utf-16" if utf16 else "utf-8-sig").strip().splitlines()
    except OSError as error:
        raise ConfigError(
            msg(
                "mqtt.password_file: cannot read {password_file}: {reason}",
                password_file=mqtt.password_file,
                reason=system_reason(error),
            )
        ) from None
    except UnicodeError:
        lines = []
    if len(lines) != 1 or not lines[0].isprintable():
        raise ConfigError(
            msg(
                "mqtt.password_file: {password_file} should hold the password on one line",
                password_file=mqtt.password_file,
            )
        )
    return lines[0]


class _BufferedClient(Client):
    """paho makes three system calls to read a message and one to acknowledge it. This shares them.

    Both methods are private to paho, so pyproject.toml pins the release that they were tried with.
    """

    _buffer, _position = b"", 0

    @property
    def has_unread(self) -> bool:
        return self._position < len(self._buffer)

    def _sock_recv(self, bufsize: int) -> bytes:
        if self._position >= len(self._buffer):
            # Larger than a TLS record, so nothing stays behind in the TLS layer.
            self._buffer, self._position = super()._sock_recv(2**16), 0
        start = self._position
        self._position += bufsize
        return self._buffer[start : self._position]

    def acknowledge(self, mids: list[int]) -> None:
        packets = b"".join(b"\x40\x02" + mid.to_bytes(2) for mid in mids)
        self._packet_queue(MessageType.PUBACK, packets, mids[-1], qos=1)


class Link:
    """A broken link is thrown away: what must be resent is in the queue, never in paho's memory.

    A `durable` link keeps its session at the broker, and acknowledges a message only when told to.
    """

    def __init__(
        self, endpoint: Endpoint, client_id: str, durable: bool = False, will: tuple[str, bytes] | None = None
    ) -> None:
        self.inbox: list[MQTTMessage] = []
        # The ids of our messages that the broker has yet to take.
        self.unacknowledged: set[int] = set()
        self._endpoint = endpoint
        self._verdict: ReasonCode | None = None
        self._granted: dict[int | None, list[ReasonCode]] = {}
        self._client = client = _BufferedClient(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=not durable,
            reconnect_on_failure=False,
            manual_ack=durable,
        )
        client.on_connect = lambda _client, _data, _flags, reason, _more: setattr(self, "_verdict", reason)
        client.on_subscribe = lambda _client, _data, mid, reasons, _more: self._granted.update({mid: reasons})
        client.on_message = lambda _client, _data, message: self.inbox.append(message)
        client.on_publish = lambda _client, _data, mid, _reason, _more: self.unacknowledged.discard(mid)
        client.connect_timeout = 15
        client.max_inflight_messages = 0
        if endpoint.username:
            client.username_pw_set(endpoint.username, endpoint.password)
        if endpoint.tls:
            client.tls_set_context(endpoint.tls)
        if will:
            client.will_set(*will, qos=1)
        self._socket = self._connect()
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)
        try:
            self.wait_for(lambda: self._verdict is not None)
        except LinkError:
            self.close()
            raise

    def _connect(self) -> Any:
        endpoint = self._endpoint
        try:
            self._client.connect(endpoint.host, endpoint.port, KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise AccessError(
                msg(
                    "the certificate of the broker at {endpoint} is not trusted: {reason}. Check "
                    "mqtt.ca_file, the host in mqtt.url and this machine's clock.",
                    endpoint=endpoint,
                    reason=error.verify_message,
                )
            ) from None
        except OSError as error:
            raise LinkError(
                msg(
                    "cannot reach the broker at {endpoint}: {reason}",
                    endpoint=endpoint,
                    reason=system_reason(error),
                )
            ) from None
        connection = self._client.socket()
        if not isinstance(connection, socket.socket):
            raise self._lost()
        # Acknowledgements are tiny, and the broker sends no more until it has them.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def subscribe(self, filters: Sequence[str], qos: int) -> None:
        _, mid = self._client.subscribe([(topic, qos) for topic in filters])
        self.wait_for(lambda: mid in self._granted)
        if any(reason.is_failure for reason in self._granted.pop(mid)):
            raise AccessError(
                msg(
                    "the broker at {endpoint} does not let us read {filters}",
                    endpoint=self._endpoint,
                    filters=", ".join(filters),
                )
            )

    def unsubscribe(self, filters: list[str]) -> None:
        self._client.unsubscribe(filters)

    def publish(self, topic: str, payload: bytes, qos: int = 1) -> int:
        mid = self._client.publish(topic, payload, qos).mid
        if qos:
            self.unacknowledged.add(mid)
        return mid

    def acknowledge(self, messages: Iterable[MQTTMessage]) -> None:
        if mids := [message.mid for message in messages if message.qos]:
            self._client.acknowledge(mids)

    def poll(self, wait_s: float, most: int = 1000) -> None:
        """Write what waits, and read into `inbox` until the socket is idle or `most` messages are there."""
        client, inbox = self._client, self.inbox
        if client.socket() is None:
            raise self._lost()
        writing = selectors.EVENT_WRITE if client.want_write() else 0
        self._selector.modify(self._socket, selectors.EVENT_READ | writing)
        self._selector.select(0 if client.has_unread else wait_s)
        count = -1
        while count < len(inbox) < most:
            count = len(inbox)
            client.loop_read()
        client.loop_write()
        client.loop_misc()
        if client.socket() is None:
            raise self._lost()

    def wait_for(self, condition: Callable[[], bool], wait_s: float = ANSWER_WAIT_S) -> None:
        deadline = time.monotonic() + wait_s
        while not condition():
            if time.monotonic() > deadline:
                raise LinkError(msg("the broker at {endpoint} does not answer", endpoint=self._endpoint))
            self.poll(0.1, most=len(self.inbox) + 1000)

    def close(self) -> None:
        self._selector.close()
        self._client.disconnect()
        self._socket.close()

    def _lost(self) -> LinkError:
        endpoint = self._endpoint
        if self._verdict is None:
            if endpoint.tls:
                return LinkError(
                    msg("{endpoint} closed the connection without an MQTT answer", endpoint=endpoint)
                )
            return LinkError(
                msg(
                    "{endpoint} closed the connection without an MQTT answer; if it "
                    "uses TLS, mqtt.url must start with mqtts://",
                    endpoint=endpoint,
                )
            )
        if self._verdict.getName() in ("Not authorized", "Bad user name or password"):
            who = (
                msg_in("refused", "user {name}", name=endpoint.username)
                if endpoint.username
                else msg_in("refused", "an anonymous client")
            )
            return AccessError(
                msg(
                    "the broker at {endpoint} refused {who}. Check mqtt.username, "
                    "and mqtt.password_file or ${variable}.",
                    endpoint=endpoint,
                    who=who,
                    variable=PASSWORD_VARIABLE,
                )
            )
        if self._verdict.is_failure:
            return LinkError(
                msg(
                    "the broker at {endpoint} refused the connection: {reason}",
                    endpoint=endpoint,
                    reason=self._verdict,
                )
            )
        return LinkError(msg("lost the connection to the broker at {endpoint}", endpoint=endpoint))


def new_client_id() -> str:
    """Nobody can take over the session of an id that they cannot guess."""
    return f"aeronoise{uuid.uuid4().hex[:14]}"


def publish_once(settings: Settings, topic: str, payloads: Iterable[bytes]) -> None:
    """Return when the broker has taken these messages."""
    with closing(Link(Endpoint(settings.mqtt), new_client_id())) as link:
        for payload in payloads:
            link.publish(topic, payload)
        link.wait_for(lambda: not link.unacknowledged)
