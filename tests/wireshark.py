"""Runs the real Wireshark programs with the plugin that tools/test built."""

import contextlib
import functools
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
SANITIZED = BUILD / "sanitized"
SAMPLES = ROOT / "pcaps"
PREFIX = "asterix007."
# Recording a long stack for each allocation would only make reports longer and runs slower.
ASAN_OPTIONS = "malloc_context_size=2"
ASAN_WITHOUT_LEAKS = f"{ASAN_OPTIONS}:detect_leaks=0"
UNTRACKED = ("-o", "asterix007.track_requests:FALSE")


def qualified(name):
    """Returns a field's full name. Tests leave out the protocol's prefix, and mark a complete name with a !."""
    return name[1:] if name.startswith("!") else PREFIX + name


@functools.cache
def quick_start():
    """Returns settings that nearly halve the start-up time of Wireshark's programs, which dominates a test."""
    settings = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432"}
    # Wireshark 4.0 parses its vendors, services and XML types at every start. Give it a data folder without them.
    data = Path(shutil.which("tshark")).resolve().parents[1] / "share/wireshark"
    if (data / "manuf").exists():
        lean = BUILD / "wireshark-data"
        lean.mkdir(exist_ok=True)
        for path in data.iterdir():
            if path.name not in ("manuf", "wka", "enterprises.tsv", "services", "dtds"):
                with contextlib.suppress(FileExistsError):
                    (lean / path.name).symlink_to(path)
        settings["WIRESHARK_DATA_DIR"] = str(lean)
    return settings


glossaries = {}


class Wireshark:
    def __init__(self, home, build=BUILD, settings=()):
        home.mkdir(exist_ok=True)
        self.home = home
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(home), "LC_ALL": "C.UTF-8", "TZ": "UTC"}
        self.environment |= {"WIRESHARK_ABORT_ON_DISSECTOR_BUG": "1", "WIRESHARK_ABORT_ON_TOO_MANY_ITEMS": "1"}
        self.environment |= quick_start()
        self.launcher = [str(ROOT / "tools/with-plugin"), str(build), "env", *settings]

    def run(self, *command, stdin=None):
        command = [*self.launcher, *map(str, command)]
        done = subprocess.run(command, env=self.environment, input=stdin, capture_output=True, timeout=300)
        complaints = done.stderr.replace(b"resetting session.\n", b"")  # tshark -M prints this line.
        assert done.returncode == 0 and not complaints, done.stderr.decode()[:3000]
        return done.stdout.decode()

    def glossary(self, name):
        """Returns the rows of tshark -G that name this protocol. They are read once for each build."""
        key = (name, *self.launcher)
        if key not in glossaries:
            glossaries[key] = [row.split("\t") for row in self.run("tshark", "-G", name).splitlines() if PREFIX in row]
        return glossaries[key]

    @staticmethod
    @functools.cache
    def version():
        text = subprocess.run(["tshark", "--version"], capture_output=True, text=True, check=True).stdout
        return tuple(map(int, re.search(r"(\d+)\.(\d+)", text).groups()))

    def tshark(self, capture, *arguments):
        return self.run("tshark", "-n", "-r", capture, *arguments)

    def fields(self, capture, names, *arguments):
        """Returns all values of each field as tshark prints them, for each packet."""
        wanted = [f"-e{qualified(name)}" for name in names]
        packets = json.loads(self.tshark(capture, "-Tjson", *wanted, *arguments))
        return [{name: packet["_source"]["layers"].get(qualified(name), []) for name in names} for packet in packets]

    def column(self, capture, name, *arguments):
        """Returns the field's values joined by commas, for each packet."""
        return self.tshark(capture, "-Tfields", f"-e{qualified(name)}", *arguments).splitlines()

    def info(self, capture, *arguments):
        return self.column(capture, "!_ws.col.Info", *arguments)

    def matching(self, capture, display_filter, *arguments):
        """Returns the numbers of the matching frames. Summaries keep the tree partial, as in real filtering."""
        lines = self.tshark(capture, "-Y", display_filter, *arguments).splitlines()
        return [int(line.split()[0]) for line in lines]

    def packets(self, capture, *arguments):
        return list(ElementTree.fromstring(self.tshark(capture, "-Tpdml", *arguments)))

    def findings(self, capture, *arguments):
        return [findings_in(packet) for packet in self.packets(capture, *arguments)]

    def sharkd(self, capture, *requests):
        """sharkd loads a file as the GUI does, then revisits whichever packets it is asked about."""
        calls = [("load", {"file": str(capture)}), *requests]
        script = "".join(
            json.dumps({"jsonrpc": "2.0", "id": number, "method": method, "params": parameters}) + "\n"
            for number, (method, parameters) in enumerate(calls, 1)
        )
        command = [*self.launcher, "sharkd", "-"]
        done = subprocess.run(command, env=self.environment, input=script, capture_output=True, text=True, check=True)
        return [json.loads(line)["result"] for line in done.stdout.splitlines() if line][1:]

    def sharkd_frames(self, capture, filters):
        results = self.sharkd(capture, *(("frames", {"filter": text, "column0": 0}) for text in filters))
        return [{frame["num"] for frame in frames} for frames in results]

    def registered(self):
        """Returns the title, filter name and type of each of this protocol's fields."""
        return [row[1:4] for row in self.glossary("fields") if row[0] == "F" and row[2].startswith(PREFIX)]

    def expert_summary(self, capture, *arguments):
        """Returns this protocol's lines of -z expert, which needs no tree."""
        text = self.tshark(capture, "-z", "expert", *arguments)
        return sorted(re.findall(r"^ +(\d+) +\w[\w ]*? +ASTERIX007  (.*)$", text, re.MULTILINE))


class Finding:
    def __init__(self, parent, expert):
        details = {child.get("name"): child for child in expert}
        self.name = expert[0].get("name").removeprefix(PREFIX)
        self.message = details["_ws.expert.message"].get("show")
        self.severity = details["_ws.expert.severity"].get("showname").split()[-1]
        self.group = details["_ws.expert.group"].get("showname").split()[-1]
        self.on = parent.get("name", "").removeprefix(PREFIX)
        self.position, self.size = int(parent.get("pos", 0)), int(parent.get("size", 0))

    def __repr__(self):
        return f"{self.name}: {self.message}"


def findings_in(packet):
    return [
        Finding(parent, child)
        for parent in packet.iter()
        for child in parent
        if child.get("name") == "_ws.expert" and child[0].get("name").startswith((PREFIX, "_ws.malformed"))
    ]


def nodes(packet, name):
    return [node for node in packet.iter() if node.get("name") == qualified(name)]


def lines(packet, name):
    return [node.get("showname") for node in nodes(packet, name)]


def values(packet, name):
    return [node.get("show") for node in nodes(packet, name)]


def names(findings):
    return [finding.name for finding in findings]
