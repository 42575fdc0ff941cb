"""The settings of a simulated link, and named sets of faults. All times are in seconds."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from synthetic import START

Period = tuple[float, float]  # A period has a start time and an end time.


@dataclass(frozen=True)
class Scenario:
    seed: int = 1
    seconds: float = 300
    start: float = START  # This is the Unix time at which the simulation has its time 0.
    clients: int = 3
    sensors: int = 2
    rate: float = 2  # All clients together send this many requests a second.
    numbers: int = 32767  # A client counts its request numbers up to this, and then begins again.

    # These settings describe the stations. A probability applies to each request, unless its comment says otherwise.
    retries: int = 0  # A client retries this often, each time after a second without an answer.
    resends: bool = False  # A retry has the same octets as the first attempt, and comes from a new port.
    polling: float = 0  # If this is not 0, the clients repeat one BDS request at this interval.
    rejected: float = 0.04
    not_executed: float = 0
    truncated: float = 0
    empty: float = 0  # This is the probability that an interrogation detects nothing.
    ambiguous: float = 0  # This is the probability that a request follows the previous one to the same aircraft.
    wrong_track: float = 0  # This is the probability that a report for a type C request has another track number.
    missing_registers: float = 0  # This is the probability that a report lacks a register that was requested.
    malformed: float = 0  # This is the probability that the sensor sends a broken record after a request.
    rejects_copies: bool = False  # The sensor rejects a request's copy as a duplicate.
    misaddressed: Literal["", "destination", "source"] = ""  # The replies of the last sensor have 0/0 in this address.
    sensor_reboots: float = 0  # This is the time between two reboots of a sensor, or 0 for none.
    client_reboots: float = 0  # At this interval, a random client begins its request numbers again.
    clock: Literal["running", "frozen", "absent"] = "running"  # This says how the stations fill I007/140.
    clock_offset: float = 0  # The last sensor's clock is this far ahead.
    clock_drift: float = 0  # The last sensor's clock gains this many seconds in each second.
    # Each pair holds when the last sensor's clock steps, and by how much.
    clock_steps: tuple[tuple[float, float], ...] = ()
    sensor_outages: tuple[Period, ...] = ()  # The last sensor is down in these periods.
    # If this is set, the sensors send CAT034. The value says what CAT034 does during an outage.
    cat034: Literal["", "stops", "goes on"] = ""

    # These settings describe the network.
    loss: float = 0  # This is the probability that a packet is lost on the wire, for each LAN separately.
    second_lan: float | None = None  # This is the delay of the second LAN, or None if there is only one LAN.
    second_lan_loss: float = 0
    lan_outages: tuple[Period, ...] = ()  # The second LAN delivers nothing in these periods.
    lan_stalls: tuple[Period, ...] = ()  # The second LAN holds its packets back until the end of each period.
    lost_acknowledges: float = 0  # This is the probability that an Acknowledge is lost on all LANs.
    reordering: float = 0  # Each packet has a random extra delay of up to this time.
    bundling: float = 0  # A station collects its records for this long, and sends them in one block.
    tcp: bool = False

    # These settings describe the capture.
    capture_loss: float = 0  # This is the probability that the capture misses a packet which was on the wire.
    skew: float = 0  # The clock of the capture point for replies is this far ahead of the one for requests.
    # If this is set, each packet is captured twice. The value says how the second frame differs.
    seen_twice: Literal["", "routed", "ttl", "merged", "interface", "vlan"] = ""
    duplicate_delay: float = 0.0002  # The second frame comes this long after the first.
    cut: bool = False  # The capture begins and ends in the middle of the traffic.


TROUBLES: dict[str, dict[str, Any]] = {
    "clean": {},
    "two LANs": {"second_lan": 0.003},
    "slow LAN": {"second_lan": 1.6},
    "lossy second LAN": {"second_lan": 0.003, "second_lan_loss": 0.2},
    "copies rejected": {"second_lan": 0.003, "rejects_copies": True},
    "capture clocks apart": {"skew": -0.04},
    "capture clocks far apart": {"skew": -1.5},
    "both ends": {"seen_twice": "interface", "duplicate_delay": 0.04},
    "merged": {"seen_twice": "merged", "duplicate_delay": 0.04},
    "routed": {"seen_twice": "routed"},
    "only the TTL differs": {"seen_twice": "ttl", "duplicate_delay": 0.3},
    "two VLANs": {"seen_twice": "vlan", "duplicate_delay": 0.3},
    "reordering": {"reordering": 0.004},
    "not executed": {"not_executed": 0.1, "truncated": 0.1, "empty": 0.1},
    "ambiguous": {"ambiguous": 0.2},
    "16 numbers": {"numbers": 16},
    "sensor reboots": {"sensor_reboots": 100, "retries": 2},
    "client reboots": {"client_reboots": 7},
    "midnight": {"start": START + 43200 - 100},
    "frozen clock": {"clock": "frozen"},
    "no I007/140": {"clock": "absent"},
    "bundled": {"bundling": 0.25, "rate": 8, "seconds": 100},
    "TCP": {"tcp": True},
    "cut": {"cut": True},
}


def troubled(*names: str, **changes: Any) -> Scenario:
    """Returns the default scenario with the named entries of TROUBLES applied, and then the other changes."""
    scenario = Scenario()
    for name in names:
        scenario = replace(scenario, **TROUBLES[name])
    return replace(scenario, **changes)


# This scenario makes pcaps/troubled.pcap.
SAMPLE = Scenario(
    seed=7,
    seconds=600,
    clients=2,
    rate=0.6,
    retries=2,
    not_executed=0.04,
    truncated=0.03,
    empty=0.05,
    ambiguous=0.03,
    missing_registers=0.06,
    malformed=0.008,
    sensor_reboots=330,
    clock_offset=37,
    loss=0.01,
    second_lan=0.012,
    second_lan_loss=0.06,
    reordering=0.002,
    cut=True,
)
