"""Opening messages: a JSON object, an array of them, or an envelope that asks for a receipt."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import orjson

from ingest.delivery import DeliveryError
from ingest.delivery.spool import RETAINED, Message
from ingest.delivery.topics import (
    MAX_MESSAGE_BYTES,
    MAX_MESSAGE_RECORDS,
    MAX_NESTING,
    STATE,
    Topics,
    check_route,
)
from noisecore.language import msg

TOO_DEEP = msg("nested more than {limit} levels deep", limit=MAX_NESTING)
SHOWN_CHARACTERS = 500


class Route(NamedTuple):
    kind: str
    point: str | None
    fault: str | None


class Refusal(NamedTuple):
    """`message` is a place in the batch; `element` counts from 1, and is None for the whole message."""

    message: int
    element: int | None
    reason: str
    content: Any


@dataclass
class Envelope:
    sender: str
    seq: int
    sent: Any
    replay: bool
    # Where its records stand among the batch's records of their kind.
    kind: str
    rows: range
    # The sender wants to be told which kinds of record this station takes.
    asks_kinds: bool


@dataclass
class Records:
    """The unchecked records of one kind, and for each the place of its message in the batch."""

    values: list[Any] = field(default_factory=list)
    messages: list[int] = field(default_factory=list)


@dataclass
class Batch:
    messages: list[Message]
    routes: list[Route] = field(default_factory=list)
    records: dict[str, Records] = field(default_factory=lambda: defaultdict(Records))
    envelopes: dict[int, Envelope] = field(default_factory=dict)
    states: dict[int, dict[str, Any]] = field(default_factory=dict)
    refusals: list[Refusal] = field(default_factory=list)
    retained: set[int] = field(default_factory=set)


@lru_cache(maxsize=4096)
def _route(icao: str, topic: str) -> Route:
    kind, point = Topics(icao).split(topic)
    try:
        check_route("events" if kind == STATE and point else kind, point)
    except DeliveryError as error:
        return Route(kind, None, str(error))
    return Route(kind, point, None)


def open_messages(messages: list[Message], icao: str) -> Batch:
    batch = Batch(messages)
    for index, (_, topic, payload, size) in enumerate(messages):
        kind, _, fault = route = _route(icao, topic)
        batch.routes.append(route)
        if size >= RETAINED:
            batch.retained.add(index)
        try:
            if fault:
                raise ValueError(fault)
            if size % RETAINED > MAX_MESSAGE_BYTES:
                raise ValueError(
                    msg(
                        "the message has {size} bytes; the limit is {limit}",
                        size=size % RETAINED,
                        limit=MAX_MESSAGE_BYTES,
                    )
                )
            try:
                content = orjson.loads(payload)
            except orjson.JSONDecodeError as error:
                content = _lenient(payload, kind, error)
            if kind == STATE:
                batch.states[index] = _state(content)
            elif type(content) is dict and "records" not in content:
                records = batch.records[kind]
                records.values.append(content)
                records.messages.append(index)
            else:
                _add_many(batch, index, kind, content)
        except ValueError as error:
            batch.refusals.append(Refusal(index, None, str(error), payload))
    return batch


def _lenient(payload: bytes, kind: str, error: orjson.JSONDecodeError) -> Any:
    """Python's parser takes NaN and byte-order marks, so that one NaN refuses only its own record."""
    try:
        return json.loads(payload)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    except ValueError:
        text = payload.decode("utf-8-sig", errors="replace").strip()
        if kind == "weather" and text[:1].isalnum():
            return text
        raise ValueError(
            msg("not JSON: {error}", error=error) if text else msg("the message is empty")
        ) from None


def _state(content: Any) -> dict[str, Any]:
    if not isinstance(content, dict) or not isinstance(content.get("online"), bool):
        raise ValueError(msg('a state is {"online": true} or {"online": false}'))
    return content


def _add_many(batch: Batch, index: int, kind: str, content: Any) -> None:
    envelope = content if isinstance(content, dict) else None
    values = [content] if isinstance(content, str) else content if envelope is None else envelope["records"]
    if not isinstance(values, list):
        raise ValueError(msg("records come as a JSON object, or as an array of objects"))
    if len(values) > MAX_MESSAGE_RECORDS:
        raise ValueError(
            msg(
                "the message has {count} records; the limit is {limit}",
                count=len(values),
                limit=MAX_MESSAGE_RECORDS,
            )
        )
    records = batch.records[kind]
    if envelope is not None:
        sender, seq = envelope.get("sender"), envelope.get("seq")
        named = isinstance(sender, str) and 0 < len(sender) <= 64 and sender.isprintable()
        if not named or type(seq) is not int or not 0 <= seq < 2**63:
            raise ValueError(msg("an envelope needs sender, a text of up to 64 characters, and seq, a count"))
        rows = range(len(records.values), len(records.values) + len(values))
        replay = envelope.get("replay") is True
        asks = envelope.get("ask") == "kinds"
        batch.envelopes[index] = Envelope(str(sender), seq, envelope.get("sent"), replay, kind, rows, asks)
    records.values += values
    records.messages += [index] * len(values)


def too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_NESTING):
        level = [
            inner
            for outer in level
            if isinstance(outer, dict | list)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
        ]
    return any(isinstance(inner, dict | list) for inner in level)


def shown(content: Any, most: int = SHOWN_CHARACTERS) -> str:
    """The start of what was sent, as text that can be stored."""
    if isinstance(content, bytes):
        return content[:most].decode(errors="replace")
    if not isinstance(content, str):
        content = f"({TOO_DEEP})" if too_deep(content) else json.dumps(content, ensure_ascii=False)
    return str(content[:most].encode(errors="replace").decode())
