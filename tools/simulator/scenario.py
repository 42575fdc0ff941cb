"""What a simulated link is like, and the troubles that it can have."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from synthetic import START

Stretch = tuple[float, float]  # from, to


@dataclass(frozen=True)
class Scenario:
    seed: int = 1
    seconds: float = 300
    start: float = START
    clients: int = 3
    sensors: int = 2
    rate: float = 2  # requests a second, of all clients
    numbers: int = 32767  # a client counts up to this and begins again

    # The stations. A share is of the requests.
    retries: int = 0  # after a second without an answer
    resends: bool = False  # a retry is the same octets, from a new port
    polling: float = 0  # seconds between requests that are all the same
    rejected: float = 0.04
    not_executed: float = 0
    truncated: float = 0
    empty: float = 0
    ambiguous: float = 0  # the share that follow the request before to the same aircraft
    wrong_track: float = 0
    withheld: float = 0  # of the registers
    malformed: float = 0  # a broken record beside the request
    rejects_copies: bool = False  # the sensor takes a request's copy for a duplicate
    misaddressed: Literal["", "destination", "source"] = ""  # in the replies of the last sensor
    sensor_reboots: float = 0  # seconds between them
    client_reboots: float = 0
    clock: Literal["running", "frozen", "absent"] = "running"
    clock_offset: float = 0  # of the last sensor
    clock_drift: float = 0
    clock_steps: tuple[tuple[float, float], ...] = ()  # when, and by how much
    sensor_outages: tuple[Stretch, ...] = ()  # of the last sensor
    cat034: Literal["", "stops", "goes on"] = ""  # during an outage

    # The network.
    loss: float = 0  # on the wire, on each LAN
    second_lan: float | None = None  # how late it is
    second_lan_loss: float = 0
    lan_outages: tuple[Stretch, ...] = ()  # of the second LAN
    lan_stalls: tuple[Stretch, ...] = ()  # it delivers all at the end
    lost_acknowledges: float = 0  # on all LANs
    reordering: float = 0  # each packet takes up to this much longer
    bundling: float = 0  # a station collects its records for this long
    tcp: bool = False

    # The capture.
    capture_loss: float = 0
    skew: float = 0  # the clock of the tap that sees the replies, less that of the one that sees the requests
    seen_twice: Literal["", "routed", "ttl", "merged", "interface", "vlan"] = ""
    second_sighting: float = 0.0002
    cut: bool = False  # it begins and ends in mid-traffic


TROUBLES: dict[str, dict[str, Any]] = {
    "clean": {},
    "two LANs": {"second_lan": 0.003},
    "slow LAN": {"second_lan": 1.6},
    "lossy second LAN": {"second_lan": 0.003, "second_lan_loss": 0.2},
    "copies rejected": {"second_lan": 0.003, "rejects_copies": True},
    "skewed taps": {"skew": -0.04},
    "very skewed taps": {"skew": -1.5},
    "both ends": {"seen_twice": "interface", "second_sighting": 0.04},
    "merged": {"seen_twice": "merged", "second_sighting": 0.04},
    "routed": {"seen_twice": "routed"},
    "only the TTL differs": {"seen_twice": "ttl", "second_sighting": 0.3},
    "two VLANs": {"seen_twice": "vlan", "second_sighting": 0.3},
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
    scenario = Scenario()
    for name in names:
        scenario = replace(scenario, **TROUBLES[name])
    return replace(scenario, **changes)


# pcaps/troubled.pcap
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
    withheld=0.06,
    malformed=0.008,
    sensor_reboots=330,
    clock_offset=37,
    loss=0.01,
    second_lan=0.012,
    second_lan_loss=0.06,
    reordering=0.002,
    cut=True,
)
