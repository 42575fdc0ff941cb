"""The manual and the samples stay true."""

import re
import shlex
import socket
import subprocess

import pytest

import references
from make_samples import AIRLINER, write_samples
from synthetic import REPORT, REQUEST_A, block, message
from wireshark import BUILD, ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [text for page in PAGES for text in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)]


def words(lines):
    return [line.split() for line in lines if line.strip()]


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_commands_print_what_the_manual_shows(ws, tmp_path, example):
    (tmp_path / "pcaps").symlink_to(SAMPLES)
    commands = [line[2:] for line in example.splitlines() if line.startswith("$ ")]
    script = "\n".join([f"cd {shlex.quote(str(tmp_path))}", f"PATH={shlex.quote(str(BUILD))}:$PATH", *commands])
    shown = [line for line in example.splitlines() if not line.startswith("$ ")]
    # An example that shows a status must get it in a reader's shell, which has no pipefail.
    options = ["-e"] if "$?" in example else ["-eo", "pipefail"]
    assert words(ws.run("bash", *options, "-c", script).splitlines()) == words(shown)


def test_live_capture_as_the_cookbook_has_it(ws):
    [recipe] = re.findall(r"^tshark -i eth0 .*", (ROOT / "docs/cookbook.md").read_text(), re.MULTILINE)
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        recipe = recipe.replace("eth0", "lo").replace("233.252.0.2", f"127.0.0.1 and port {sink.getsockname()[1]}")
        command = [*ws.launcher, *shlex.split(recipe), "-c", "3", "-a", "duration:30", "--log-level=info"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=ws.environment, **pipes) as tshark:
            said = ""
            for line in tshark.stderr:
                said += line
                if "Capture started" in line:
                    break
            else:
                assert re.search("permission|not permitted", said, re.IGNORECASE), said
                pytest.skip(f"capturing is not permitted here: {said}")
            reports = [message(REPORT, 1, {**AIRLINER, "240": callsign}) for callsign in ["DLH65A", "BAW162"]]
            for record in [message(REQUEST_A, 1), *reports]:
                sink.sendto(block(record), sink.getsockname())
            assert tshark.communicate()[0].split() == ["DLH65A", "BAW162"]


def test_the_filters_of_the_readme(ws):
    filters = re.findall(r"^\| `(asterix007.*?)` \|", (ROOT / "README.md").read_text(), re.MULTILINE)
    found = [ws.matching(SAMPLES / "dialogue.pcap", text, "-2") for text in filters]
    assert found == [[4, 12], [4, 12], [6, 8], [12], [7, 8]]


def test_the_filters_that_open_the_field_reference(ws):
    filters = re.findall(
        r"^\| a?[a-z][^|]* \| `(asterix007.*?)` \|", (ROOT / "docs/fields.md").read_text(), re.MULTILINE
    )
    found = [ws.matching(SAMPLES / "dialogue.pcap", text) for text in filters]
    assert found == [[4, 9, 12], [9, 12], [], [4, 12], [*range(6, 14)], [*range(1, 14)], [7], [], [1]]


def test_links_lead_somewhere():
    def exists(page, link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor and target.exists() else []
        return (
            anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}
            if anchor
            else target.exists()
        )

    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)]+)\)", page.read_text())]
    assert links
    assert [link for page, link in links if not exists(page, link)] == []


def test_the_references_are_current(ws):
    pages = references.current_pages()
    assert [path.name for path, text in pages.items() if path.read_text() != text] == []
    listed = set(re.findall(r"^\| `(\S+)` \|", "".join(pages.values()), re.MULTILINE))
    assert listed == {name for _, name, _ in ws.registered()}


def test_the_samples_are_what_their_script_writes(tmp_path):
    write_samples(tmp_path)
    kept = {path.name: path.read_bytes() for path in SAMPLES.iterdir() if path.suffix in (".pcap", ".final")}
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == kept


def test_the_sound_samples_raise_nothing_unexpected(ws):
    def raised(name):
        return {finding.name for findings in ws.findings(SAMPLES / name, "-2") for finding in findings}

    assert raised("every-item.pcap") == set()
    assert raised("request-types.pcap") == {"expert.advisory", "expert.emergency"}
