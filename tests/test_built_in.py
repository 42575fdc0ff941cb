"""Tests the plugin beside Wireshark's built-in ASTERIX dissector: shared ports, filters, layers and statistics."""

import itertools
import re

import pytest

from synthetic import Frame, datagram, oradis_unit
from test_transport import CAT034, NO_HEURISTIC, REPLY, tcp_stream
from wireshark import SAMPLES, Wireshark

PORTS = [8600, 9000]
PREFERENCES = [None, "8600", "9000", "8600,9000", "8000-9500"]


@pytest.fixture
def plain(tmp_path):
    (tmp_path / "none/plugins").mkdir(parents=True)
    return Wireshark(tmp_path / "home", tmp_path / "none")


@pytest.fixture
def both_ports(capture):
    return capture(*(Frame(0, datagram(payload, port)) for port in PORTS for payload in (REPLY, CAT034)))


def setting(protocol, ports):
    return ("-o", f"{protocol}.udp.port:{ports}") if ports else ()


def decoded(ws, path, *options):
    """Returns the ports on which CAT007 is decoded, and those on which CAT034 is."""
    rows = [
        line.split("\t")
        for line in ws.tshark(path, *options, "-Tfields", "-easterix007.410", "-easterix.category").splitlines()
    ]
    return (
        [port for port, row in zip(PORTS, rows[::2], strict=True) if row[0]],
        [port for port, row in zip(PORTS, rows[1::2], strict=True) if row[1] == "34"],
    )


@pytest.mark.parametrize(("theirs", "ours"), list(itertools.product(PREFERENCES, PREFERENCES[:4])))
def test_a_port_in_either_preference_gets_both_dissectors(ws, both_ports, theirs, ours):
    named = {port for text in (theirs or "8600", ours or "8600") for port in PORTS if str(port) in text or "-" in text}
    first, second = setting("asterix", theirs), setting("asterix007", ours)
    for options in {first + second, second + first}:
        for ports in decoded(ws, both_ports, *NO_HEURISTIC, *options):
            assert named <= set(ports)


@pytest.mark.parametrize("theirs", [None, "8600,9000"])
def test_disabled_is_as_if_not_installed(ws, plain, both_ports, theirs):
    options = [*setting("asterix", theirs), "-V"]
    expected = plain.tshark(both_ports, *options)
    for ours in [None, "8600,9000", "9000"]:
        disabled = ws.tshark(both_ports, *options, *setting("asterix007", ours), "--disable-protocol", "asterix007")
        assert disabled == expected, ours


@pytest.mark.parametrize(
    ("options", "cat007"),
    [
        ("-d udp.port==8600,asterix", []),
        ("-d udp.port==9000,asterix", [8600]),
        ("-o asterix007.udp.port:9000 -d udp.port==9000,asterix", [8600]),
        ("-o asterix007.udp.port:8600,9000 -d udp.port==8600,asterix", [9000]),
        ("-o asterix007.udp.port:9000 -d udp.port==8600,asterix", [9000]),
        ("-o asterix007.udp.port:9000 -d udp.port==8600,asterix007", [8600, 9000]),
        ("-o asterix.udp.port:9000 -d udp.port==9000,asterix007", [8600, 9000]),
        ("-o asterix.udp.port:9000 -d udp.port==8600,asterix", [9000]),
        ("-d udp.port==8600,data", []),
    ],
)
def test_decode_as_wins(ws, both_ports, options, cat007):
    assert decoded(ws, both_ports, *NO_HEURISTIC, *options.split())[0] == cat007


@pytest.mark.parametrize(("saved", "cat007"), [([8600, 9000], [8600, 9000]), ([9000], [8600, 9000]), ([8600], [])])
def test_ports_as_the_gui_saves_them(ws, both_ports, saved, cat007):
    (ws.home / ".config/wireshark").mkdir(parents=True)
    entries = "".join(f"decode_as_entry: udp.port,{port},(none),ASTERIX\n" for port in saved)
    (ws.home / ".config/wireshark/decode_as_entries").write_text(entries)
    assert decoded(ws, both_ports, *NO_HEURISTIC)[0] == cat007


def test_tcp_is_shared_too(ws, capture):
    frames = (frame for port in PORTS for frame in tcp_stream(REPLY[:9], REPLY[9:] + CAT034, port=port))
    path = capture(*frames)
    assert ws.matching(path, "asterix007.410 == 4 && asterix.category == 34") == [2]
    if ws.version() >= (4, 6):
        assert ws.matching(path, "asterix007.410 == 4", "-o", "asterix.tcp.port:8600,9000") == [2, 4]
        assert ws.matching(path, "asterix.category == 34", "--disable-protocol", "asterix007") == [2]


@pytest.mark.parametrize(
    "text",
    [
        "asterix",
        "asterix.category == 7",
        "asterix.category#1 == 34",
        "asterix.length > 99",
        "count(asterix.category) == 3",
    ],
)
def test_filters_of_plain_wireshark_still_match(ws, plain, capture, text):
    path = capture(REPLY, CAT034, CAT034 + CAT034 + REPLY, REPLY + CAT034)
    assert ws.matching(path, text) == plain.matching(path, text) != []


def test_other_categories_do_not_renumber_the_layers(ws, capture):
    path = capture(*(CAT034 * count + REPLY for count in (0, 1, 2, 600)))
    assert ws.matching(path, "asterix007.410#1 == 4") == [1, 2, 3, 4]
    stream = capture(*tcp_stream((CAT034 + REPLY) * 150, port=8600))
    assert ws.column(stream, "!asterix.length") == [",".join([f"{len(CAT034)},{len(REPLY)}"] * 150)]


def test_only_protocols_are_in_the_hierarchy(ws, capture):
    path = capture(oradis_unit(1, REPLY), oradis_unit(1, CAT034), REPLY + bytes(4), b"\x30\x00")
    listed = set(re.findall(r"(\S+) +frames:", ws.tshark(path, "-q", "-z", "io,phs")))
    assert {name for name in listed if name.startswith("asterix")} == {"asterix", "asterix007"}


def test_sharkd_spells_a_sensor_with_one_slash(ws):
    [result] = ws.sharkd(SAMPLES / "dialogue.pcap", ("tap", {"tap0": "stat:asterix007"}))
    assert [node["name"] for node in result["taps"][0]["stats"]] == ["Sensor 25/201"]
