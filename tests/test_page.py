"""The page, in headless Chromium."""

import html
import json
import math
import re
import shutil
import subprocess

import pytest

from simulator.scenario import troubled
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    REJECT,
    REPORT,
    REQUEST_A,
    REQUEST_B,
    Frame,
    block,
    datagram,
    message,
    polar,
    window,
)
from test_report import TROUBLED
from test_tracking import at

CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium")  # The first starts four times as fast.
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium here")
BROWSER = [CHROMIUM, "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
BROWSER += ["--disable-component-update", "--no-first-run", "--host-resolver-rules=MAP * ~NOTFOUND"]


@pytest.fixture
def browse(report, tmp_path):
    def run(script, *arguments):
        """Makes the page, and returns what the body of a JavaScript function returns in it."""
        page = tmp_path / "page.html"
        assert report("--html", page, *arguments).returncode < 2
        probe = f"""<script>const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)];
            document.title = "ANSWER" + JSON.stringify((() => {{ {script} }})());</script>"""
        (tmp_path / "probed.html").write_text(page.read_text() + probe)
        command = [
            *BROWSER,
            f"--user-data-dir={tmp_path / 'browser'}",
            "--dump-dom",
            (tmp_path / "probed.html").as_uri(),
        ]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
        return json.loads(html.unescape(re.search("<title>ANSWER(.*?)</title>", dom)[1]))

    return run


def test_the_verdict_comes_first_and_a_file_name_stays_text(browse, tmp_path):
    path = shutil.copy(TROUBLED, tmp_path / "<b>&'\"<script>\udcff.pcap")
    script = "return [$('h1').textContent, $$('h1 *').length, $('header + *').textContent, $('#problems').textContent]"
    title, elements, verdict, problems = browse(script, path, "--max-failed", "1")
    assert (title, elements, verdict[:4]) == ("<b>&'\"<script>\ufffd.pcap", 0, "FAIL")
    assert "25/202's clock is 37.0 s ahead." in problems
    assert re.findall(r"(?:src|href)=|url\(|@import|https?:", (tmp_path / "page.html").read_text()) == []


def test_without_limits_the_page_opens_with_its_worst_incident_and_prints_its_failures(browse, report, simulate):
    path = simulate(troubled(sensor_outages=((140, 260),), lan_outages=((30, 90),), second_lan=0.01)).path
    script = """const box = (s) => { const b = $(s).getBBox(); return [b.x, b.x + b.width]; };
        const count = () => [$$('#requests tbody tr').length, $$('#requests .bad').length];
        const drawn = [box('#timeline rect.sensor_silent'), box('#timeline rect.lan_down'), box('#timeline .grid')];
        const counts = ['beforeprint', 'afterprint'].map((name) => dispatchEvent(new Event(name)) && count());
        return [$('#verdict strong').textContent, $$('#problems code').map((c) => c.textContent), drawn, counts];"""
    opening, filters, (silence, outage, (left, right)), (printed, shown) = browse(script, path)
    figures = report.json(path)
    assert (opening, filters) == (figures["incidents"][1]["text"], [each["filter"] for each in figures["incidents"]])
    seconds = [-2 + 377 * (x - left) / (right - left) for x in silence + outage]  # the capture begins 2 s early
    assert seconds == pytest.approx([140, 260, 30, 90], abs=4)
    failed = sum(sensor["failed"] for sensor in figures["sensors"])
    assert (failed > 100, printed, shown[0]) == (True, [failed, failed], 100)


def test_the_table_is_sorted_and_searched(browse, report):
    script = """const cells = (n) => $$('#requests tbody tr').map((row) => row.cells[n].textContent);
        const first = [cells(0)[0], cells(12)[0]];
        $$('#requests th')[9].click(); $$('#requests th')[9].click();
        const slowest = cells(9);
        $('#search').value = 'REJECTED 25/202'; $('#search').oninput();
        const rejected = cells(7);
        $('#search').value = ''; $('#failed').click();
        return [first, slowest, rejected, $('#count').textContent];"""
    first, slowest, rejected, count = browse(script, TROUBLED)
    sensors = report.json(TROUBLED)["sensors"]
    assert first[1] == f"frame.number == {first[0]}"
    assert list(map(float, slowest)) == sorted(map(float, slowest), reverse=True)
    assert float(slowest[0]) == round(max(sensor["completed_s"]["max"] for sensor in sensors), 3)
    assert [text[:8] for text in rejected] == ["Rejected"] * sensors[1]["outcomes"]["Rejected"]
    assert count.endswith(f"of {sum(sensor['failed'] for sensor in sensors)} failed requests.")


def test_the_table_shows_and_finds_the_aircraft_that_answered(browse, capture):
    reports = [at(1 + n, REPORT, 1, {"220": 0x3C6600 + n, "240": f"DLH{n}A"}) for n in range(6)]
    path = capture(at(0, REQUEST_B, 1), *reports, at(8, COMPLETED, 1), at(9, REQUEST_B, 2), at(10, COMPLETED, 2))
    script = """return ['', 'dlh5a', '3C6604', 'BAW'].map((words) => {
        $('#search').value = words; $('#search').oninput();
        return $$('#requests tbody tr').map((row) => row.cells[11].textContent); });"""
    assert browse(script, path) == [
        ["3C6600 DLH0A, 3C6601 DLH1A, 3C6602 DLH2A and 3 more", ""],
        ["3C6605 DLH5A, 3C6600 DLH0A, 3C6601 DLH1A and 3 more"],
        ["3C6604 DLH4A, 3C6600 DLH0A, 3C6601 DLH1A and 3 more"],
        [],
    ]


def test_the_plan_view_is_north_up_and_a_window_may_span_north(browse, capture):
    path = capture(
        at(0, REQUEST_B, 1, {"420": window(50, 100, 350, 20)}),
        at(1, REPORT, 1, {"040": polar(80, 90)}),
        at(2, COMPLETED, 1),
        at(3, REQUEST_B, 2, {"420": window(20, 40, 100, 80)}),
        at(4, COMPLETED, 2),
        at(5, REQUEST_A, 3, {"040": polar(60, 180)}),
        at(6, REJECT, 3),
    )
    scale = 240 / 100  # the outer ring is at 100 NM
    places = [(75, 355), (75, 15), (75, 25), (75, 180), (45, 0), (30, 90), (30, 270), (30, 0)]
    points = [[scale * r * math.sin(math.radians(a)), -scale * r * math.cos(math.radians(a))] for r, a in places]
    script = f"""const middle = (s) => {{ const b = $(s).getBBox(); return [b.x + b.width / 2, b.y + b.height / 2]; }};
        return [$$('path.window').map((w) => {points}.map(([x, y]) => +w.isPointInFill(new DOMPoint(x, y)))),
            middle('.targets'), middle('.position.failed')];"""
    inside, target, failure = browse(script, path)
    assert inside == [[1, 1, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, 1, 1]]
    assert target + failure == pytest.approx([80 * scale, 0, 0, 60 * scale], abs=0.2)


def test_a_hundred_thousand_requests(browse, capture, tmp_path):
    steps = [(REQUEST_B, {"420": window(10, 20, 30, 40), "220": 1, "440": [0x40, 0x50, 0x60]}), (ACKNOWLEDGE, {})]
    steps += [(REPORT, {"040": polar(15, 35)}), (COMPLETED, {})]
    templates = [message(kind, 0x7FFE, items) for kind, items in steps]

    def frame(n):
        sent = templates[: 1 if n % 10 == 0 else None]
        return Frame(
            n / 100, datagram(block(*(data.replace(b"\x7f\xfe", (n % 30000 + 1).to_bytes(2)) for data in sent)))
        )

    script = "return [$('#verdict').textContent, $('#requests .note').textContent, $('.plan figcaption').textContent]"
    verdict, table_note, plan_note = browse(script, capture(*map(frame, range(100_000)), Frame(2000, datagram(b"", 9))))
    assert (tmp_path / "page.html").stat().st_size < 10_000_000
    assert "10,000 of 100,000 requests failed" in verdict
    assert "10,000 of the 10,000 failed requests and 20,000 of the 90,000 others" in table_note
    assert "Of 90,000 targets, only 1,500 are drawn" in plan_note
