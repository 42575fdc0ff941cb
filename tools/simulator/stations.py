"""Simulates clients, sensors with rotating antennas, and the network between them.

This is a discrete-event simulation: Link keeps a queue of actions in order of time, and each action may schedule
more. All random numbers come from one seeded generator, so a scenario always gives the same packets.
"""

import heapq
import itertools
import random
import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

from simulator.scenario import Scenario
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    REQUEST_B,
    REQUEST_BDS,
    REQUEST_C,
    Station,
    block,
    polar,
    window,
)

HEADER_FRNS = {"010": 1, "025": 2, "410": 3, "140": 4, "400": 5}
UPLINK_FRNS = HEADER_FRNS | {"040": 6, "220": 7, "161": 8, "415": 11, "420": 12, "440": 13}
DOWNLINK_FRNS = HEADER_FRNS | {"020": 6, "040": 7, "070": 8, "090": 9, "220": 11, "250": 13, "161": 14}
DOWNLINK_FRNS |= {"030": 19, "230": 24, "450": 30}
MODES = [bytes.fromhex(f"04 {modes:012x}") for modes in (0b100100, 1 << 16, 1 << 21 | 0b1011)]
REGISTERS = {0x40: "c0780031bc0000", 0x50: "80158136e004dc", 0x60: "ab3a2330a00400"}
EXECUTED, TRUNCATED, NOT_EXECUTED = 0b0011, 0b0110, 0b1000
REBOOT_SECONDS = 20  # A sensor is down for this many seconds when it reboots.
RETRY_AFTER = 1
WARM_UP = 30  # The link runs for this many seconds before a capture that is cut.
COOL_DOWN = 75  # The link runs for this many seconds after the last request, so that all dialogues end.

Items = dict[str, bytes]


@cache
def layout(is_uplink: bool, *names: str) -> tuple[bytes, list[str]]:
    """Returns the FSPEC for the named items, and the names in the order of the UAP."""
    frns = UPLINK_FRNS if is_uplink else DOWNLINK_FRNS
    fspec = bytearray(b"\x01" * ((max(frns[name] for name in names) + 6) // 7))
    fspec[-1] = 0
    for name in names:
        fspec[(frns[name] - 1) // 7] |= 0x80 >> (frns[name] - 1) % 7
    return bytes(fspec), sorted(names, key=frns.__getitem__)


def encode(items: Items) -> bytes:
    """Encodes a record without libasterix, which would take minutes. A test has libasterix read the result."""
    fspec, names = layout(items["410"][0] >= REQUEST_A, *items)
    return fspec + b"".join(map(items.__getitem__, names))


@dataclass
class Aircraft:
    address: int
    track: int
    range_nm: float
    azimuth: float
    code: int
    level: int


@dataclass(eq=False)
class Request:
    """One attempt of a client. A retry is a new Request."""

    client: Station
    sensor: Station
    number: int
    kind: int
    target: Aircraft
    items: Items
    attempt: int = 0
    data: bytes = b""
    is_answered: bool = False  # A reply has reached the client.
    shares_reports: bool = False  # Another request for the same aircraft was running at the same time.
    is_served_by_another: bool = False  # The reports of an earlier request answer this one, so it gets none.


@dataclass(eq=False)
class Message:
    """One CAT007 record, and the facts about it that the tests compare with."""

    kind: int
    request: Request | None  # This is None for a malformed record.
    data: bytes
    result: int = 0  # This is the value of I007/450/TR.
    code: int = 0  # This is the code in I007/030.
    answers_copy: bool = False  # This Reject answers a copy of the request.
    detects: bool = False  # The report holds a real detection.
    is_wrong_track: bool = False
    registers: tuple[int, ...] = ()
    age: float = 0  # A report's I007/140 is this many seconds old when the report is sent.
    deliveries: int = 0


@dataclass
class Packet:
    time: float
    lan: int
    source: Station
    destination: Station
    is_uplink: bool
    messages: list[Message]
    port: int = 50000  # This is the source port.
    other_block: bytes = b""  # This block of another category is sent in place of messages.


@dataclass
class Sensor:
    station: Station
    period: float  # One turn of the antenna takes this many seconds.
    latency: float  # This is the mean time in seconds until the sensor accepts or rejects a request.
    aircraft: list[Aircraft]
    running: dict[tuple[Station, int], Request] = field(default_factory=dict)
    down_until: float = float("-inf")
    boots: int = 0


class Link:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.random = scenario, random.Random(scenario.seed)
        self.now = -WARM_UP if scenario.cut else 0.0
        self.events: list[tuple[float, int, Callable[[], None]]] = []
        self.serial, self.ports = itertools.count(), itertools.count(50100)
        self.packets: list[Packet] = []
        self.outboxes: dict[tuple[Station, Station], list[Message]] = {}
        self.last_arrival: dict[tuple[Station, Station, int], float] = {}
        self.next_number = {(1, 10 + n): 0 for n in range(scenario.clients)}
        self.sensors = {(25, 201 + n): self.new_sensor(n) for n in range(scenario.sensors)}
        self.last_sensor = max(self.sensors)
        self.latest: Request | None = None

    def new_sensor(self, n: int) -> Sensor:
        draw = self.random
        aircraft = [
            Aircraft(
                draw.randrange(0x300000, 0x500000),
                100 * track + n + 1,
                draw.uniform(15, 190),
                draw.uniform(0, 359.9) if track else 359.5,
                draw.randrange(0o7000),
                draw.randrange(30, 410),
            )
            for track in range(40)
        ]
        return Sensor((25, 201 + n), (4, 8, 5, 12)[n % 4], 0.003 + 0.009 * (n % 3), aircraft)

    def after(self, delay: float, action: Callable[[], None]) -> None:
        heapq.heappush(self.events, (self.now + delay, next(self.serial), action))

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def run(self) -> list[Packet]:
        self.after(0, self.new_request)
        for sensor in self.sensors.values() if self.scenario.sensor_reboots else []:
            self.after(self.scenario.sensor_reboots * self.random.uniform(0.5, 1.5), partial(self.reboot, sensor))
        if self.scenario.client_reboots:
            self.after(self.scenario.client_reboots, self.reboot_client)
        for start, end in self.scenario.sensor_outages:
            self.after(start - self.now, partial(self.stop, self.sensors[self.last_sensor], end - start))
        for sensor in self.sensors.values() if self.scenario.cat034 else []:
            self.after(0, partial(self.cross_sector, sensor))
        while self.events and self.events[0][0] < self.scenario.seconds + COOL_DOWN:
            self.now, _, action = heapq.heappop(self.events)
            action()
        return self.packets

    def stop(self, sensor: Sensor, seconds: float) -> None:
        sensor.running.clear()
        sensor.down_until, sensor.boots = self.now + seconds, sensor.boots + 1

    def cross_sector(self, sensor: Sensor) -> None:
        if self.now >= sensor.down_until or self.scenario.cat034 == "goes on":
            crossing = block(b"\xc0" + bytes(sensor.station) + b"\x02", category=34)
            self.packets.append(Packet(self.now, 0, sensor.station, min(self.next_number), False, [], 50034, crossing))
        self.after(sensor.period / 8, partial(self.cross_sector, sensor))

    def reboot(self, sensor: Sensor) -> None:
        self.stop(sensor, REBOOT_SECONDS)
        self.after(self.scenario.sensor_reboots, partial(self.reboot, sensor))

    def reboot_client(self) -> None:
        self.next_number[self.random.choice(list(self.next_number))] = 0
        self.after(self.scenario.client_reboots, self.reboot_client)

    def header(self, kind: int, source: Station, destination: Station, number: int, age: float = 0) -> Items:
        scenario = self.scenario
        items = {"010": bytes(source), "025": bytes(destination), "410": bytes([kind]), "400": number.to_bytes(2)}
        clock = scenario.start + (self.now - age if scenario.clock == "running" else 0)
        if source == self.last_sensor and scenario.clock == "running":
            clock += scenario.clock_offset + scenario.clock_drift * self.now
            clock += sum(step for time, step in scenario.clock_steps if time <= self.now)
        if scenario.clock != "absent":
            items["140"] = int(clock % 86400 * 128).to_bytes(3)
        return items

    def send(self, source: Station, destination: Station, message: Message) -> None:
        outbox = self.outboxes.setdefault((source, destination), [])
        outbox.append(message)
        if not self.scenario.bundling:
            self.flush(source, destination)
        elif len(outbox) == 1:
            self.after(self.scenario.bundling, partial(self.flush, source, destination))

    def flush(self, source: Station, destination: Station) -> None:
        scenario, messages = self.scenario, self.outboxes.pop((source, destination))
        first = messages[0]
        if scenario.lost_acknowledges and first.kind == ACKNOWLEDGE and self.chance(scenario.lost_acknowledges):
            return
        is_resent = scenario.resends and first.kind >= REQUEST_A and first.request and first.request.attempt
        port = next(self.ports) if is_resent else 50000
        for lan, delay in enumerate([0.0] if scenario.second_lan is None else [0.0, scenario.second_lan]):
            if self.chance(scenario.loss) or (lan and self.chance(scenario.second_lan_loss)):
                continue
            arrival = self.now + delay + self.random.uniform(0, scenario.reordering)
            if lan and any(start <= self.now < end for start, end in scenario.lan_outages):
                continue
            for start, end in scenario.lan_stalls if lan else ():
                arrival = end + (arrival - start) / 1000 if start <= arrival < end else arrival
            if scenario.tcp:
                arrival = max(arrival, self.last_arrival.get((source, destination, lan), arrival - 1) + 1e-5)
                self.last_arrival[source, destination, lan] = arrival
            self.packets.append(Packet(arrival, lan, source, destination, source not in self.sensors, messages, port))
            self.after(arrival - self.now, partial(self.deliver, messages))

    def deliver(self, messages: list[Message]) -> None:
        for message in messages:
            message.deliveries += 1
            if message.request and message.kind >= REQUEST_A:
                self.receive(message.request, message.deliveries > 1)
            elif message.request:
                message.request.is_answered = True

    def request_items(self, kind: int, target: Aircraft) -> Items:
        if kind == REQUEST_BDS:
            wanted = self.random.sample(sorted(REGISTERS), self.random.randint(1, 3))
            return {"220": target.address.to_bytes(3), "440": bytes([len(wanted), *wanted])}
        items = {"415": self.random.choice(MODES)}
        if kind == REQUEST_A:
            return items | {"040": struct.pack(">HH", *polar(target.range_nm, target.azimuth))}
        if kind == REQUEST_C:
            return items | {"161": target.track.to_bytes(2)}
        depth, width = self.random.uniform(4, 12), self.random.uniform(2, 7)
        edges = window(target.range_nm - depth, target.range_nm + depth, target.azimuth - width, target.azimuth + width)
        return items | {"420": struct.pack(">4H", *(edge % 65536 for edge in edges))}

    def new_request(self) -> None:
        if self.now >= self.scenario.seconds:
            return
        draw = self.random
        client, sensor = draw.choice(list(self.next_number)), draw.choice(list(self.sensors))
        kind, target = draw.randint(REQUEST_A, REQUEST_BDS), draw.choice(self.sensors[sensor].aircraft)
        if self.latest and self.latest.kind == REQUEST_BDS and self.chance(4 * self.scenario.ambiguous):
            sensor, kind, target = self.latest.sensor, REQUEST_BDS, self.latest.target
        if self.scenario.polling:
            kind, target = REQUEST_BDS, self.sensors[sensor].aircraft[1]
        number = self.next_number[client] = self.next_number[client] % self.scenario.numbers + 1
        self.latest = Request(client, sensor, number, kind, target, self.request_items(kind, target))
        if self.scenario.polling:
            self.latest.items["440"] = b"\x01\x40"
        self.transmit(self.latest)
        if self.chance(self.scenario.malformed):
            items = self.header(REPORT, sensor, client, number) | {"250": b"\x09"}
            del items["400"]
            self.after(0.3, partial(self.send_alone, sensor, client, Message(REPORT, None, encode(items))))
        self.after(self.scenario.polling or draw.expovariate(self.scenario.rate), self.new_request)

    def send_alone(self, source: Station, destination: Station, message: Message) -> None:
        """Sends the block at once, because no record may follow a broken one."""
        self.outboxes.setdefault((source, destination), []).append(message)
        self.flush(source, destination)

    def transmit(self, request: Request) -> None:
        items = self.header(request.kind, request.client, request.sensor, request.number) | request.items
        if not (request.data and self.scenario.resends):
            request.data = encode(items)
        self.send(request.client, request.sensor, Message(request.kind, request, request.data))
        if request.attempt < self.scenario.retries:
            self.after(RETRY_AFTER, partial(self.retry, request))

    def retry(self, old: Request) -> None:
        if not old.is_answered:
            self.transmit(
                Request(old.client, old.sensor, old.number, old.kind, old.target, old.items, old.attempt + 1, old.data)
            )

    def reply(self, delay: float, message: Message, items: Items) -> None:
        request = message.request
        assert request
        sensor = self.sensors[request.sensor]
        boots = sensor.boots
        wrong = self.scenario.misaddressed if request.sensor == self.last_sensor else ""
        source = (0, 0) if wrong == "source" else request.sensor
        destination = (0, 0) if wrong == "destination" else request.client

        def send() -> None:
            if sensor.boots != boots:
                return
            if message.kind == COMPLETED:
                del sensor.running[request.client, request.number]
            message.data = encode(self.header(message.kind, source, destination, request.number, message.age) | items)
            self.send(request.sensor, request.client, message)

        self.after(delay, send)

    def receive(self, request: Request, is_copy: bool) -> None:
        sensor, key = self.sensors[request.sensor], (request.client, request.number)
        if self.now < sensor.down_until or (is_copy and not (self.scenario.rejects_copies and key in sensor.running)):
            return
        latency = sensor.latency * self.random.uniform(0.3, 1.7)
        if key in sensor.running or self.chance(self.scenario.rejected):
            code = 69 if key in sensor.running else self.random.choice([67, 68])
            message = Message(REJECT, request, b"", code=code, answers_copy=is_copy)
            self.reply(latency, message, {"030": bytes([code << 1])})
            return
        overlapping = [
            other
            for other in sensor.running.values()
            if self.scenario.ambiguous and other.target is request.target and other.kind == request.kind == REQUEST_BDS
        ]
        sensor.running[key] = request
        for each in [request, *overlapping] if overlapping else []:
            each.shares_reports = True
        request.is_served_by_another = bool(overlapping)
        self.reply(
            latency,
            Message(ACKNOWLEDGE, request, b"", code=65 * bool(overlapping)),
            {"030": b"\x82"} if overlapping else {},
        )
        self.interrogate(sensor, request, latency)

    def interrogate(self, sensor: Sensor, request: Request, latency: float) -> None:
        earliest = latency + 0.05
        delay = earliest + (request.target.azimuth / 360 * sensor.period - self.now - earliest) % sensor.period
        result = TRUNCATED if self.chance(self.scenario.truncated) else EXECUTED
        result = NOT_EXECUTED if self.chance(self.scenario.not_executed) else result
        self.reply(delay, Message(FINISHED, request, b"", result), {"450": bytes([0x80, result])})
        is_empty = self.chance(self.scenario.empty)
        if result != NOT_EXECUTED and not request.is_served_by_another and not (is_empty and self.chance(0.5)):
            for nth in range(self.random.randint(1, 3) if request.kind == REQUEST_B and not is_empty else 1):
                delay += self.random.uniform(0.001, 0.06)
                self.report(delay, request, nth, not is_empty)
        self.reply(delay + self.random.uniform(0.001, 0.02), Message(COMPLETED, request, b""), {})

    def report(self, delay: float, request: Request, nth: int, detects: bool) -> None:
        target = request.target
        # A target that was not detected has an extrapolated position, which may lie outside the window.
        range_nm = target.range_nm + (nth * 1.5 + self.random.uniform(-0.5, 0.5) if detects else 30)
        position = polar(range_nm, target.azimuth + self.random.uniform(-1, 1))
        is_wrong = request.kind == REQUEST_C and detects and self.chance(self.scenario.wrong_track)
        wanted = request.items.get("440", b"")[1:] if detects else b""
        registers = tuple(address for address in wanted if not self.chance(self.scenario.missing_registers))
        items = {
            "020": b"\xa0" if detects else b"\x00",
            "040": struct.pack(">HH", position[0], position[1] % 65536),
            "161": (target.track + nth + 50 * is_wrong).to_bytes(2),
        }
        if detects:
            items |= {"070": target.code.to_bytes(2), "090": (target.level * 4).to_bytes(2)}
            items |= {"220": (target.address + nth).to_bytes(3), "230": b"\x20\xf5"}
        if registers:
            entries = (bytes.fromhex(REGISTERS[address]) + bytes([address]) for address in registers)
            items["250"] = bytes([len(registers)]) + b"".join(entries)
        message = Message(REPORT, request, b"", detects=detects, is_wrong_track=is_wrong, registers=registers)
        message.age = self.random.uniform(0.1, 0.3)
        self.reply(delay, message, items)
