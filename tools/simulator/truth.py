"""Works out the true outcome of each request in a capture, from knowing which request each reply answers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from simulator.capture import CapturedFrame
from simulator.stations import NOT_EXECUTED, Message, Request
from synthetic import ACKNOWLEDGE, COMPLETED, FINISHED, REJECT, REQUEST_A, Station

ACK_TIMEOUT, REQUEST_TIMEOUT = 2, 60
FAILURES = {"Rejected", "No response", "Never completed", "Not executed"}


class CapturedMessage(NamedTuple):
    """A message, with the number and the time of the first frame that carries it."""

    frame: int
    time: float
    message: Message


@dataclass
class Dialogue:
    """A request and the replies to it that were captured."""

    request: Request
    asked: CapturedMessage | None = None  # This is the request in the capture, or None if it was not captured.
    replies: list[CapturedMessage] = field(default_factory=list)
    outcome: str = "Pending"

    def all(self, kind: int) -> list[CapturedMessage]:
        return [seen for seen in self.replies if seen.message.kind == kind and not seen.message.answers_copy]

    def frame(self, kind: int) -> int | None:
        return self.all(kind)[0].frame if self.all(kind) else None

    def delay(self, kind: int) -> float | None:
        return self.all(kind)[0].time - self.asked.time if self.all(kind) and self.asked else None


def captured_messages(frames: list[CapturedFrame]) -> list[CapturedMessage]:
    """Returns each captured message once, without its later copies."""
    first: dict[Message, CapturedMessage] = {}
    for number, frame in enumerate(frames, 1):
        for message in frame.messages:
            first.setdefault(message, CapturedMessage(number, frame.time, message))
    return list(first.values())


def outcome_of(dialogue: Dialogue, end: float, is_superseded: bool) -> str:
    if dialogue.all(REJECT):
        return "Rejected"
    if any(seen.message.result == NOT_EXECUTED for seen in dialogue.all(FINISHED)):
        return "Not executed"
    if dialogue.all(COMPLETED):
        return "Completed"
    if dialogue.replies:
        return "Never completed" if is_superseded or end - dialogue.replies[-1].time > REQUEST_TIMEOUT else "Pending"
    return "No response" if dialogue.asked and end - dialogue.asked.time >= ACK_TIMEOUT else "Pending"


def dialogues(frames: list[CapturedFrame]) -> list[Dialogue]:
    """Returns the dialogues whose request was captured, in the order of the requests."""
    found: dict[Request, Dialogue] = {}
    latest_accepted: dict[tuple[Station, Station, int], Request] = {}
    asked = []
    for seen in captured_messages(frames):
        request = seen.message.request
        if not request:
            continue
        dialogue = found.setdefault(request, Dialogue(request))
        if seen.message.kind >= REQUEST_A:
            dialogue.asked = seen
            asked.append(dialogue)
            continue
        if seen.message.kind != REJECT and (seen.message.kind == ACKNOWLEDGE or not dialogue.all(ACKNOWLEDGE)):
            latest_accepted[request.client, request.sensor, request.number] = request
        dialogue.replies.append(seen)
    for dialogue in asked:
        request = dialogue.request
        is_superseded = latest_accepted.get((request.client, request.sensor, request.number), request) is not request
        dialogue.outcome = outcome_of(dialogue, frames[-1].time, is_superseded)
    return asked
