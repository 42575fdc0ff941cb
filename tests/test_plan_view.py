"""The page's plan view stays readable however many requests overlap. The tests read the pixels that Chromium draws."""

import random
import re
import struct
import subprocess
import zlib

import pytest

from synthetic import COMPLETED, REJECT, REPORT, REQUEST_B, polar, window
from test_page import BROWSER, CHROMIUM
from test_tracking import at

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium here")

ZOOM = 2
SCALE = 240 / 100  # The outer ring is at 100 NM.
# Shows the plan view alone, with the sensor at the pixel (275, 268) before the zoom.
ALONE = f"""<script>const plan = document.querySelector(".plan");
    document.body.replaceChildren(plan);
    plan.style = "position: fixed; left: 0; top: 0; width: {550 * ZOOM}px";</script>"""


def rows_of_png(data):
    width, height, depth, colour_type = struct.unpack_from(">IIBB", data, 16)
    assert (depth, colour_type) == (8, 2)
    packed, offset = b"", 8
    while offset < len(data):
        length, kind = struct.unpack_from(">I4s", data, offset)
        packed += data[offset + 8 : offset + 8 + length] if kind == b"IDAT" else b""
        offset += length + 12
    filtered, stride, above = zlib.decompress(packed), 3 * width + 1, bytearray(3 * width + 3)
    for start in range(0, height * stride, stride):
        method, row = filtered[start], bytearray(3) + filtered[start + 1 : start + stride]
        for x in range(3, len(row) if method else 0):
            left, up, corner = row[x - 3], above[x], above[x - 3]
            if method == 4:
                _, _, predicted = min(
                    (abs(left + up - corner - each), n, each) for n, each in enumerate([left, up, corner])
                )
            else:
                predicted = (left, up, (left + up) // 2)[method - 1]
            row[x] = (row[x] + predicted) % 256
        yield row[3:]
        above = row


@pytest.fixture
def draw(report, capture, tmp_path):
    def run(windows, ending):
        """Returns the page, and a function that gives the colour at a place in NM. A target is 50 NM to the north."""
        frames = []
        for number, edges in enumerate(windows, 1):
            frames += [at(number, REQUEST_B, number, {"420": window(*edges)})]
            frames += [at(number, REPORT, number, {"040": polar(50, 0)})] if number == 1 else []
            frames += [at(number, COMPLETED if number == 1 else ending, number)]
        page, picture = tmp_path / "page.html", tmp_path / "page.png"
        assert report("--html", page, capture(*frames)).returncode == 0
        page.write_text(page.read_text() + ALONE)
        options = [f"--user-data-dir={tmp_path / 'browser'}", f"--screenshot={picture}", "--window-size=1100,700"]
        subprocess.run([*BROWSER, *options, page.as_uri()], capture_output=True, timeout=120, check=True)
        rows = list(rows_of_png(picture.read_bytes()))

        def colour(east, north):
            x, y = int(ZOOM * (275 + SCALE * east)), int(ZOOM * (268 - SCALE * north))
            return tuple(rows[y][3 * x : 3 * x + 3])

        return page.read_text(), colour

    return run


def assert_readable(colour):
    """The ring at 60 NM passes through (11, 58.98), and (11, 50) is between the rings and the spokes."""
    background, ring, target = colour(11, 50), colour(11, 58.98), colour(0.3, 50)
    assert 140 < min(background) < 250
    assert sum(background) - sum(ring) > 50
    assert sum(background) - sum(target) > 250


def test_thousands_of_requests_for_one_window_are_drawn_once(draw):
    page, colour = draw([(10, 100, 300, 60)] * 3000, COMPLETED)
    assert_readable(colour)
    assert re.findall(r"<path class='window.*<title>(.*)</title>", page) == ["Frame 1 and 2,999 more"]


@pytest.mark.parametrize("ending", [COMPLETED, REJECT])
def test_thousands_of_different_windows_hide_neither_rings_nor_targets(draw, ending):
    rng = random.Random(1)
    edges = [(10, 49), (51, 100), (300, 359), (1, 60)]
    _, colour = draw([[rng.uniform(*each) for each in edges] for _ in range(3000)], ending)
    assert_readable(colour)
