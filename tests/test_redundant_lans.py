"""What tells the LANs of a redundant network apart, and what must not. Each test builds its LANs' losses."""

import functools
import json
import random
import struct
import zlib

import pytest

from synthetic import ACKNOWLEDGE, COMPLETED, REQUEST_A, Frame, block, ethernet, ipv4, message, udp
from test_lower_layers import erspan
from test_transport import ipv6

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


def vlan_tags(*vlans, outer_type=0x8100):
    """The octets from the first type field on."""
    types = [outer_type, *[0x8100] * len(vlans)]
    return b"".join(struct.pack(">HH", *each) for each in zip(types, vlans, strict=False))


def tagged(ip, *vlans, outer_type=0x8100, mac=1):
    return (
        bytes.fromhex("020000000002 0200000000")
        + bytes([mac])
        + vlan_tags(*vlans, outer_type=outer_type)
        + b"\x08\x00"
        + ip
    )


def prp(ip, lan, *vlans):
    """IEC 62439-3: the trailer follows the padding, and its size counts from the last type field on."""
    padded = ip.ljust(46, b"\0")
    return tagged(padded + struct.pack(">HHH", 7, (0xA + lan) << 12 | len(padded) + 6, 0x88FB), *vlans)


def hsr(ip, lane):
    return ethernet(struct.pack(">HHH", lane << 12 | len(ip) + 6, 7, 0x0800) + ip, 0x892F)


def cooked(ip, index, direction=0):
    return struct.pack(">HHIHBB8s", 0x0800, 0, index, 1, direction, 6, b"\2") + ip


PRP_LANS = ["PRP LAN A", "PRP LAN B"]
# Each makes a frame from the LAN's number and the message, and then come the names of the LANs.
NETWORKS = {
    "prp": (lambda lan, *at: prp(packet(*at), lan), PRP_LANS),
    "prp in a vlan": (lambda lan, *at: prp(packet(*at), lan, 7), PRP_LANS),
    "prp with a checksum": (lambda lan, *at: with_checksum(prp(packet(*at), lan)), PRP_LANS),
    "prp in erspan": (lambda lan, *at: erspan(prp(packet(*at), lan)), PRP_LANS),
    "hsr": (lambda lan, *at: hsr(packet(*at), lan), ["HSR lane A", "HSR lane B"]),
    "cooked": (lambda lan, *at: cooked(packet(*at), 2 + lan), ["interface index 2", "interface index 3"]),
    "vlan": (lambda lan, *at: tagged(packet(*at), 10 + lan), ["VLAN 10", "VLAN 11"]),
    "inner vlan": (lambda lan, *at: tagged(packet(*at), 100, 10 + lan), ["VLAN 10", "VLAN 11"]),
    "outer vlan": (lambda lan, *at: tagged(packet(*at), 10 + lan, 100, outer_type=0x88A8), ["VLAN 10", "VLAN 11"]),
    "port": (lambda lan, *at: tagged(packet(*at, (50000, 21131 + 1000 * lan))), ["port 21131", "port 22131"]),
}


def with_checksum(frame):
    return frame + struct.pack("<I", zlib.crc32(frame))


def network(capture, name, dead=()):
    lans = [functools.partial(NETWORKS[name][0], lan) for lan in (0, 1)]
    return capture(*traffic(*lans, dead=dead), link_type=276 if name == "cooked" else 1)


def check_second_lan_was_dead(report, path, names):
    status, figures = judged(report, path)
    missed = len(DEAD) * len(STEPS)
    assert (status, [(each["name"], each["missing"]) for each in figures["lans"]]) == (
        FAIL,
        [(names[0], 0), (names[1], missed)],
    )
    assert [(each["kind"], each["lan"]) for each in figures["incidents"]] == [("lan_down", names[1])]


@pytest.mark.parametrize("name", NETWORKS)
def test_lans_with_the_same_addresses(ws, report, capture, name):
    names = NETWORKS[name][1]
    assert judged(report, network(capture, name))[0] == PASS
    path = network(capture, name, DEAD)
    check_second_lan_was_dead(report, path, names)
    assert ws.column(path, "lan")[6:10] == names * 2


def test_wiresharks_prp_dissector_agrees_and_makes_no_difference(ws, capture):
    rows = ws.fields(network(capture, "prp", DEAD), ["lan", "!prp.trailer.prp_lan"], "-2", "--enable-protocol", "prp")
    assert {(*row["lan"], *row["!prp.trailer.prp_lan"]) for row in rows} == {("PRP LAN A", "10"), ("PRP LAN B", "11")}


def test_neither_payload_nor_padding_is_taken_for_a_prp_trailer(report, capture):
    rng = random.Random(3)

    def lookalike(lan, *at):
        """The end of an SPF has all that a trailer has, the right size included."""
        size = len(ipv4(udp(block(message(REQUEST_A, 1, {"SPF": bytes(6)})))))
        return ethernet(
            ipv4(
                udp(block(message(REQUEST_A, at[0] + 1, {"SPF": struct.pack(">HHH", at[1], lan << 12 | size, 0x88FB)})))
            )
        )

    def padded(*at):
        wrong_size = struct.pack(">HHH", 7, rng.choice([0xA000, 0xB000]) | 999, 0x88FB)
        return ethernet(packet(*at) + rng.choice([rng.randbytes(rng.randint(0, 30)), wrong_size]))

    path = capture(*traffic(padded, lambda *at: lookalike(rng.choice([0xA, 0xB]), *at), seconds=300))
    assert [each["via"] for each in judged(report, path)[1]["paths"] if "PRP" in each["via"]] == []


SEEN_TWICE = {
    "routed": (lambda *at: tagged(packet(*at), 10), lambda *at: tagged(packet(*at, ttl=63), 11, mac=3)),
    "tagged": (lambda *at: tagged(packet(*at)), lambda *at: tagged(packet(*at), 10)),
    "tagged again": (lambda *at: tagged(packet(*at), 10), lambda *at: tagged(packet(*at), 100, 10)),
    "priority": (lambda *at: tagged(packet(*at), 0), lambda *at: tagged(packet(*at), 10)),
    "bridged": (lambda *at: cooked(packet(*at), 2), lambda *at: cooked(packet(*at), 3, direction=4)),
}


@pytest.mark.parametrize("name", SEEN_TWICE)
def test_one_lan_that_is_seen_twice(report, capture, name):
    status, figures = judged(report, capture(*traffic(*SEEN_TWICE[name]), link_type=276 if name == "bridged" else 1))
    assert (status, len(figures["paths"])) == (NOT_JUDGED, 2)


def test_a_sensor_on_our_port_that_sends_to_a_port_for_each_lan(report, capture):
    def lan(port):
        return lambda *at: ethernet(ipv4(udp(payload(*at), 8600, port), "10.1.25.201", "10.1.1.10"))

    check_second_lan_was_dead(report, capture(*traffic(lan(21131), lan(22131), dead=DEAD)), NETWORKS["port"][1])


def test_two_ports_on_each_of_two_lans(report, capture):
    def lan(subnet, port):
        return lambda *at: ethernet(packet(*at, (50000, port), subnet))

    frames = traffic(lan(1, 8600), lan(1, 21131)) + [
        frame._replace(seconds=frame.seconds + 0.002)
        for frame in traffic(lan(2, 8600), lan(2, 21131))
        if int(frame.seconds) not in DEAD
    ]
    check_second_lan_was_dead(report, capture(*sorted(frames)), ["10.1.x.x", "10.2.x.x"])


@pytest.mark.parametrize("octet", [5, 11], ids=["destination", "source"])
def test_lans_that_differ_only_by_mac(report, capture, octet):
    def second_lan(*at):
        frame = ethernet(packet(*at))
        return frame[:octet] + b"\x77" + frame[octet + 1 :]

    lans = lambda *at: ethernet(packet(*at)), second_lan
    assert judged(report, capture(*traffic(*lans)))[0] == PASS
    status, figures = judged(report, capture(*traffic(*lans, dead=DEAD)))
    missing = sorted(("00:77" in each["via"], each["missing"]) for each in figures["paths"])
    assert (status, missing) == (FAIL, [(False, 0), (False, 0), (True, len(DEAD)), (True, 2 * len(DEAD))])


def test_a_standby_router_that_takes_over_is_no_new_lan(report, capture):
    def first_lan(second, kind):
        return tagged(packet(second, kind), mac=1 if second < 30 else 3)

    frames = traffic(first_lan)
    sent_twice = Frame(29.6, first_lan(30, COMPLETED)[:14] + packet(29, COMPLETED))
    status, figures = judged(report, capture(*sorted([*frames, sent_twice])))
    assert (status, len(figures["paths"]), figures["incidents"]) == (NOT_JUDGED, 2, [])
    status, figures = judged(report, capture(*traffic(first_lan, lambda *at: tagged(packet(*at, subnet=2)))))
    assert (status, len(figures["paths"]), figures["incidents"]) == (PASS, 4, [])


def exported(ws, path):
    ws.tshark(path, "-U", "ASTERIX007", "-w", path.with_suffix(".pcapng"))
    return path.with_suffix(".pcapng")


@pytest.mark.parametrize("name", ["prp", "cooked", "vlan", "inner vlan", "port"])
def test_lans_survive_an_export(ws, report, capture, name):
    check_second_lan_was_dead(report, exported(ws, network(capture, name, DEAD)), NETWORKS[name][1])


@pytest.mark.parametrize("name", SEEN_TWICE)
def test_an_export_makes_no_second_lan(ws, report, capture, name):
    path = capture(*traffic(*SEEN_TWICE[name]), link_type=276 if name == "bridged" else 1)
    status, figures = judged(report, exported(ws, path))
    assert (status, len(figures["paths"])) == (NOT_JUDGED, 2)


def fragments(second, kind, version, cycle=SECONDS):
    """A datagram in two IP fragments, whose identification comes again after `cycle` seconds."""
    data, identification = (
        udp(payload(second, kind))[:6] + b"\xff\xff" + payload(second, kind),
        16 * (second % cycle) + kind,
    )
    for offset, piece, more in [(0, data[:16], 1), (16, data[16:], 0)]:
        if version == 6:
            yield ipv6(struct.pack(">BxHI", 17, offset | more, identification) + piece, 44)
            continue
        header = bytearray(ipv4(piece, "10.1.1.10", "10.1.25.201", fragment=more << 13 | offset // 8)[:20])
        header[4:6], header[10:12] = identification.to_bytes(2), bytes(2)
        header[10:12] = (-int.from_bytes(header) % 0xFFFF).to_bytes(2)
        yield bytes(header) + piece


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("lag", [0.0001, 0.005], ids=["interleaved", "one after the other"])
def test_both_prp_lans_deliver_fragments(ws, report, capture, version, lag):
    def link(lost=lambda second, place: False):
        frames = (
            Frame(second + delay + place / 1000 + lan * lag, frame[:12] + ether_type + frame[14:])
            for second in range(SECONDS)
            for kind, delay in STEPS.items()
            for place, ip in enumerate(fragments(second, kind, version))
            for lan in (0, 1)
            for frame in [prp(ip, lan)]
            if not (lan and lost(second, place))
        )
        return capture(*sorted(frames))

    ether_type = b"\x08\x00" if version == 4 else b"\x86\xdd"
    status, figures = judged(report, link())
    count = SECONDS * len(STEPS)
    assert (status, [(each["records"], each["missing"]) for each in figures["lans"]]) == (PASS, [(count, 0)] * 2)
    assert ws.matching(link(), "asterix007.txn.copy_of", "-2") == [*range(4, 4 * count + 1, 4)]
    check_second_lan_was_dead(report, link(lambda second, place: second in DEAD and place == 0), PRP_LANS)


@pytest.mark.parametrize("arp_lasts", [0.2, 0.4, 0.6, 0.8, 1.0, 2.0])
def test_a_client_that_stops_soon_after_the_sensor_makes_no_second_incident(judge, capture, arp_lasts):
    frames = [
        Frame(time, ethernet(packet(number, kind, subnet=subnet)))
        for number in range(300)
        for kind, delay in STEPS.items()
        for subnet in (1, 2)
        for time in [number / 10 + delay / 10 + subnet / 10000]
        if subnet == 1 or not 10 + arp_lasts * (kind == REQUEST_A) <= time < 20
    ]
    assert [each["kind"] for each in judge(capture(*frames), "--max-outage=5")[1]["incidents"] if "lan" in each] == [
        "lan_down"
    ]


def prp_fragments(cycle=SECONDS, lost=lambda lan, place: False, seconds=SECONDS):
    return sorted(
        Frame(second + delay + place / 1000 + lan / 50000, prp(ip, lan))
        for second in range(seconds)
        for kind, delay in STEPS.items()
        for place, ip in enumerate(fragments(second, kind, 4, cycle))
        for lan in (0, 1)
        if not lost(lan, place)
    )


@pytest.mark.parametrize("passes", [[], ["-2"]])
def test_an_identification_that_comes_again_makes_no_false_datagram(ws, report, capture, passes):
    path = capture(*prp_fragments(cycle=40, seconds=130))
    numbers = [each for each in ws.column(path, "400.rn", *passes) if each]
    assert numbers == [str(second + 1) for second in range(130) for _ in range(2 * len(STEPS))]
    status, figures = judged(report, path)
    assert (status, figures["incidents"], [each["missing"] for each in figures["lans"]]) == (PASS, [], [0, 0])


@pytest.mark.parametrize("lan", [0, 1])
@pytest.mark.parametrize("place", [0, 1])
def test_a_prp_lan_that_lacks_one_fragment_of_each_datagram_does_not_pass(report, capture, lan, place):
    assert judged(report, capture(*prp_fragments(lost=lambda *at: at == (lan, place))))[0] != PASS


def test_a_clients_port_may_belong_to_another_protocol(judge, capture):
    ports = [1812, 1719, 4342, 1701, 2123, 3799, 4500, 1985]
    frames = traffic(lambda second, kind: ethernet(packet(second, kind, (ports[second % len(ports)], 8600))))
    results, figures = judge(capture(*frames), "--max-failed=0")
    assert (results, figures["records"]) == ([PASS], len(frames))


@pytest.mark.parametrize("passes", [[], ["-2"]])
def test_fragments_in_any_order_are_never_taken_for_old_ones(ws, capture, passes):
    """Hundreds of datagrams are on their way at once, and the identifications come again every 20 s."""
    rng = random.Random(3)
    frames = [
        Frame(number / 50 + rng.uniform(0, 8), ethernet(ip))
        for number in range(3000)
        for ip in fragments(number, ACKNOWLEDGE, 4, cycle=1000)
    ]
    numbers = [int(each) for each in ws.column(capture(*sorted(frames)), "400.rn", *passes) if each]
    assert sorted(numbers) == [*range(1, 3001)]


def test_a_copy_that_is_still_on_its_way_at_the_end_is_not_missing(judge, capture):
    def on_lan(lan, second, kind, delay):
        return Frame(second + delay, ethernet(packet(second, kind, subnet=lan)))

    frames = [
        on_lan(lan, second, kind, delay + lan / 10000)
        for second in range(20)
        for kind, delay in STEPS.items()
        for lan in (1, 2)
    ]
    # The second LAN's copy of the last request is overtaken by the Acknowledge, and the capture ends.
    frames += [on_lan(1, 20, REQUEST_A, 0), on_lan(1, 20, ACKNOWLEDGE, 0.001), on_lan(2, 20, ACKNOWLEDGE, 0.0011)]
    assert judge(capture(*frames), "--max-lan-loss=0")[0] == [0]
    later = [on_lan(lan, 20, COMPLETED, 0.5) for lan in (1, 2)]
    assert judge(capture(*frames, *later), "--max-lan-loss=0")[0] == [1]
