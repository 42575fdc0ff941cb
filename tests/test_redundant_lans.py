"""What tells the LANs of a redundant network apart, and what must not. Each test builds its LANs' losses."""

import functools
import json

import pytest

from synthetic import ACKNOWLEDGE, COMPLETED, REQUEST_A, Frame, block, ethernet, ipv4, message, udp

PASS, FAIL, NOT_JUDGED = 0, 1, 2
STEPS = {REQUEST_A: 0, ACKNOWLEDGE: 0.02, COMPLETED: 0.5}
SECONDS = 60
DEAD = range(20, 40)


@functools.cache
def payload(second, kind):
    return block(message(kind, second + 1, {"140": int((43200 + second + STEPS[kind]) * 128)}))


def packet(second, kind, ports=(50000, 8600), subnet=1, ttl=64):
    """`ports` are the client's and the sensor's."""
    step = 1 if kind == REQUEST_A else -1
    addresses = (f"10.{subnet}.1.10", f"10.{subnet}.25.201")[::step]
    return ipv4(udp(payload(second, kind), *ports[::step]), *addresses, ttl=ttl)


def traffic(*lans, dead=(), seconds=SECONDS):
    """Each LAN makes a frame from a second and a message type. The last LAN is dead in the seconds given."""
    return [
        Frame(second + delay + place / 1000, lan(second, kind))
        for second in range(seconds)
        for kind, delay in STEPS.items()
        for place, lan in enumerate(lans)
        if second not in dead or lan is not lans[-1]
    ]


def judged(report, path):
    done = report("--json", "-", path, "--max-lan-loss", "1")
    return done.returncode, json.loads(done.stdout)


@pytest.mark.parametrize(("first_port", "sensor_port"), [(40000, 8600), (40000, 21131), (15000, 8600)])
def test_a_client_that_takes_a_new_port_for_each_request(report, capture, first_port, sensor_port):
    def lan(subnet):
        return lambda second, kind: ethernet(
            packet(second, kind, (first_port + 2 * second + subnet, sensor_port), subnet)
        )

    status, figures = judged(report, capture(*traffic(lan(1), lan(2), seconds=400)))
    assert (status, figures["incidents"]) == (PASS, [])
    assert [(each["name"], each["records"]) for each in figures["lans"]] == [("10.1.x.x", 1200), ("10.2.x.x", 1200)]
    # The first 64 of the low ports could be fixed ones.
    assert len(figures["paths"]) == 4 + (64 if first_port == 15000 else 0)
