"""Measures the plugin side by side with Wireshark's own ASTERIX dissector and with tshark alone."""

import argparse
import contextlib
import itertools
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import callgrind
import workloads

ROOT = Path(__file__).resolve().parents[1]
PARTS = ["speed", "uses", "breakdown", "foreign", "growth", "rows", "monitor", "converter", "live"]
PER_DATAGRAM = 8
MONITOR_PROGRAMS = ["asterix007-repo", "dumpcap", "tshark"]  # Linux cuts a name at 15 characters.
JOBS = ["-Y", "-T fields", "columns", "-V"]
NEITHER = ["--disable-protocol", "asterix007", "--disable-protocol", "asterix", "--disable-protocol", "data"]
FILTER = ["-Y", "asterix007.040.rho > 300"]  # matches nothing, so nothing is printed
WHOLE_TREE = ["-V", "-c", "10000"]  # it is slow
OUR_FIELDS = ["asterix007.140", "asterix007.040.rho", "asterix007.040.theta", "asterix007.220"]

Command = Sequence[str | Path]


def as_columns(fields: list[str]) -> list[str]:
    return ["-Ttabs", "-o", "gui.column.format:" + ",".join(f"c,%Cus:{name}:0:U" for name in fields)]


def peak_memory(parent: int) -> dict[str, int]:
    """The peak so far, in bytes, of a process and of each of its children, by the program's name."""
    peaks = {}
    for path in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            status = dict(line.split(":", 1) for line in path.read_text().splitlines())
            name = status["Name"].strip()
            if parent in (int(status["Pid"]), int(status["PPid"])) and "VmHWM" in status and name in MONITOR_PROGRAMS:
                peaks[name] = int(status["VmHWM"].split()[0]) * 1024
    return peaks


class Usage(NamedTuple):
    cpu_seconds: float
    peak_bytes: int
    elapsed_seconds: float


class Rival(NamedTuple):
    launcher: Command
    command: Command


class Bench:
    def __init__(self, scratch: Path, runs: int, records: int) -> None:
        self.scratch, self.runs, self.records = scratch, runs, records
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(scratch), "LC_ALL": "C.UTF-8"}
        self.environment["PYTHONPATH"] = str(ROOT / "pcaps")
        (scratch / "empty/plugins").mkdir(parents=True)
        self.with_plugin: Command = [ROOT / "tools/with-plugin", ROOT / "build"]
        self.without_plugin: Command = [ROOT / "tools/with-plugin", scratch / "empty"]
        self.cat007, self.cat048 = workloads.twin_records()

    def output(self, *command: str | Path) -> str:
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return done.stdout + done.stderr

    def usage(self, command: Command) -> Usage:
        """GNU time, because a child of this process would count its memory too."""
        report = self.output("sh", "-c", 'command time -f "%U %S %M %e" "$@" >/dev/null', "sh", *command)
        user, system, kilobytes, elapsed = report.split()[-4:]
        return Usage(float(user) + float(system), int(kilobytes) * 1024, float(elapsed))

    def best(self, *commands: Command) -> list[Usage]:
        """The commands take turns, so that a busy spell of the machine hits them all."""
        rounds = [[self.usage(command) for command in commands] for _ in range(self.runs)]
        return [min(results) for results in zip(*rounds, strict=True)]

    def reports(self) -> Iterator[bytes]:
        return workloads.numbered(self.cat007)

    def feed(self, count: int) -> Path:
        return workloads.write_feed(self.scratch / "007.pcap", self.reports(), 7, count, PER_DATAGRAM)

    def twins(self, count: int) -> tuple[Path, Path]:
        twin = workloads.write_feed(self.scratch / "048.pcap", itertools.cycle(self.cat048), 48, count, PER_DATAGRAM)
        return self.feed(count), twin

    def recording(self, name: str, count: int, per_block: int) -> Path:
        return workloads.write_recording(self.scratch / name, self.reports(), count, per_block, name == "FINAL")

    def built_in_fields(self) -> list[str]:
        """Their names differ between Wireshark versions."""
        known = self.output(*self.without_plugin, "tshark", "-G", "fields")
        endings = ["140_VALUE", "040_RHO", "040_THETA", "220_VALUE"]
        return [re.findall(rf"\t(asterix\.048_{ending})\t", known)[0] for ending in endings]

    def rivals(self, job: str, ours: Path, twin: Path) -> tuple[Rival, Rival, Rival]:
        """The plugin, the built-in dissector and the floor."""
        theirs = self.built_in_fields()
        our_job, their_job, floor_job = {
            "-Y": (FILTER, ["-Y", f"{theirs[1]} > 300"], ["-Y", "udp.length < 8"]),
            "-T fields": (
                ["-Tfields", *(f"-e{name}" for name in OUR_FIELDS)],
                ["-Tfields", *(f"-e{name}" for name in theirs)],
                ["-Tfields", "-eudp.length"],
            ),
            "columns": (as_columns(OUR_FIELDS), as_columns(theirs), as_columns(["udp.length"])),
            "-V": (WHOLE_TREE, WHOLE_TREE, WHOLE_TREE),
        }[job]
        read_ours: Command = ["tshark", "-nr", ours, "-d", "udp.port==1-65535,asterix007"]
        return (
            Rival(self.with_plugin, [*read_ours, *our_job]),
            Rival(self.without_plugin, ["tshark", "-nr", twin, "-d", "udp.port==1-65535,asterix", *their_job]),
            Rival(self.with_plugin, [*read_ours, *NEITHER, *floor_job]),
        )

    def compare(self, job: str, ours: Path, twin: Path) -> None:
        commands = ([*launcher, *command] for launcher, command in self.rivals(job, ours, twin))
        plugin, built_in, floor = (usage.cpu_seconds for usage in self.best(*commands))
        print(
            f"| `{job}` | {plugin:.2f} s | {built_in:.2f} s | {floor:.2f} s "
            f"| {built_in / plugin:.2f} | {plugin / floor:.2f} |"
        )

    def speed(self, given: list[Path]) -> None:
        print("| job | plugin | built-in | floor | times the built-in's speed | times the floor's time |")
        print("| --- " * 6 + "|")
        ours, twin = given or self.twins(self.records)
        for job in JOBS:
            self.compare(job, ours, twin)

    def filtering(self, path: Path, *options: str) -> Command:
        return [*self.with_plugin, "tshark", "-nr", path, *FILTER, *options]

    def reporting(self, path: Path) -> Command:
        return [*self.with_plugin, ROOT / "build/asterix007-report", "--html", self.scratch / "page.html", path]

    def uses(self) -> None:
        """The plugin against itself: what the report, TCP and a recording cost."""
        reports = self.feed(self.records)
        troubled = workloads.write_troubled_link(self.scratch / "troubled.pcap", self.records // 25)
        stream = workloads.write_stream(self.scratch / "tcp.pcap", self.reports(), self.records, PER_DATAGRAM)
        pairs = {
            "troubled link, -Y against the floor": (self.filtering(troubled), self.filtering(troubled, *NEITHER)),
            "troubled link, the report against -Y": (self.reporting(troubled), self.filtering(troubled)),
            "plots, the report against -Y": (self.reporting(reports), self.filtering(reports)),
            "TCP against UDP": (self.filtering(stream), self.filtering(reports)),
        }
        has_reader = "file type" in self.output(*self.with_plugin, "sh", "-c", "tshark -G plugins | grep asterix007")
        for name in ["raw", "FINAL"] if has_reader else []:
            recording, converted = self.recording(name, self.records, PER_DATAGRAM), self.scratch / f"{name}.pcapng"
            self.output(ROOT / "build/asterix2pcap", recording, converted)
            pairs[f"a {name} recording against its pcapng"] = (self.filtering(recording), self.filtering(converted))
        for title, commands in pairs.items():
            one, other = (usage.cpu_seconds for usage in self.best(*commands))
            print(f"{title}: {one:.2f} s and {other:.2f} s, {one / other:.2f} times the time")

    def profile(self, launcher: Command, command: Command, *within: str) -> callgrind.Profile:
        """Counts everything, or only what runs within the named functions."""
        path = self.scratch / "callgrind"
        options = [*callgrind.OPTIONS, f"--callgrind-out-file={path}", *(f"--toggle-collect={name}" for name in within)]
        self.output(*launcher, "valgrind", *options, *command)
        return callgrind.read_profile(path)

    def breakdown(self) -> None:
        count = 12_000
        twins = self.twins(count)
        print("Thousands of instructions for each record:")
        print("| job | dissector | dissecting | of that, in Wireshark's tree functions | output | the rest | in all |")
        print("| --- " * 7 + "|")
        for job, printer in [("-T fields", "write_fields_proto_tree"), ("-V", "proto_tree_print")]:
            ours, theirs, _ = self.rivals(job, *twins)
            for name, rival in [("plugin", ours), ("built-in", theirs)]:
                profile = self.profile(*rival, "epan_dissect_run_with_taps", printer, "epan_dissect_reset")
                dissecting, output = profile.by_function["decode_udp_ports"], profile.by_function[printer]
                adding = profile.between_files["asterix007", "libwireshark"]  # the built-in is part of that library
                costs = [dissecting, adding, output, profile.total - dissecting - output, profile.total]
                cells = (f"{cost / count / 1000:.1f}" if cost else "" for cost in costs)
                print(f"| `{job}` | {name} | {' | '.join(cells)} |")

    def foreign(self) -> None:
        packets = 20_000
        paths = [workloads.write_foreign_traffic(self.scratch / f"{n}.pcap", n) for n in (0, packets)]
        (start, whole), (bare_start, bare_whole) = (
            [self.profile(launcher, ["tshark", "-nqr", path, "-Y", "!ip"]) for path in paths]
            for launcher in (self.with_plugin, self.without_plugin)
        )
        bare = bare_whole.total - bare_start.total
        own = (whole.between_files - start.between_files)["libwireshark", "asterix007"]
        print(
            f"{packets:,} UDP packets that are not ASTERIX: {whole.total / bare_whole.total - 1:+.2%} instructions "
            f"in all, {(whole.total - start.total) / bare - 1:+.2%} for each packet, {own / bare:+.2%} in the heuristic"
        )

    def growth(self) -> None:
        counts = (self.records, self.records * 10)
        for title, records in [
            ("reports", self.reports),
            ("requests", workloads.requests),
            ("dialogues", lambda: workloads.dialogues(self.cat007)),
        ]:
            paths = [workloads.write_feed(self.scratch / f"{n}.pcap", records(), 7, n, PER_DATAGRAM) for n in counts]
            for job, commands in [
                ("the floor", [self.filtering(path, *NEITHER) for path in paths]),
                ("-Y", [self.filtering(path) for path in paths]),
                ("the report", [self.reporting(path) for path in paths]),
                ("--records", [self.tabulating(path, "--records") for path in paths]),
            ]:
                first, second = self.best(*commands)
                print(
                    f"{self.records:,} records, then ten times as many, {title}, {job}: "
                    f"{second.cpu_seconds / first.cpu_seconds:.1f} times the time, "
                    f"{(second.peak_bytes - first.peak_bytes) / (self.records * 9):.1f} bytes more for each record"
                )

    def tabulating(self, path: Path, option: str) -> Command:
        return [*self.with_plugin, ROOT / "build/asterix007-report", option, "-", path]

    def rows(self) -> None:
        """A table of records, against the other ways to get one."""
        count = 160_000
        path = self.feed(count)
        header = self.output(*self.tabulating(ROOT / "pcaps/dialogue.pcap", "--records")).splitlines()[0]
        fields = header.split(",")[5:15]
        exporting = 'file=$1; shift; tshark -nr "$file" -U ASTERIX007 -w - | tshark -nr - -Tfields -Eseparator=, "$@"'
        commands: dict[str, Command] = {
            "--records": self.tabulating(path, "--records"),
            "--records-json": self.tabulating(path, "--records-json"),
            "-z asterix007,records": [*self.with_plugin, "tshark", "-nqr", path, "-z", "asterix007,records"],
            "two tsharks": [*self.with_plugin, "sh", "-c", exporting, "sh", path]
            + [f"-easterix007.{name}" for name in fields],
            "libasterix, a tenth of the records": [
                sys.executable,
                ROOT / "tools/libasterix_rows.py",
                self.recording("raw", count // 10, PER_DATAGRAM),
            ],
        }
        usages = self.best(*commands.values())
        for name, usage in zip(commands, usages, strict=True):
            print(
                f"{count:,} records as a table, {name}: {usage.elapsed_seconds:.2f} s, "
                f"{usage.elapsed_seconds / usages[0].elapsed_seconds:.1f} times the first; "
                f"CPU {usage.cpu_seconds:.2f} s, {usage.cpu_seconds / usages[0].cpu_seconds:.1f} times the first"
            )

    def monitor(self) -> None:
        """The monitor reads a pipe here, so that no packet is dropped however fast they come."""
        for title, write in workloads.LONG_RUNS.items():
            for packets in [self.records * 2 // 5, self.records * 4]:
                path = self.scratch / "long.pcap"
                records = write(path, self.cat007, packets)
                peaks, figures, seconds = self.monitor_pipe(path)
                print(
                    f"the monitor, {title}, {packets:,} packets: {figures['records']:,} of {records:,} records, "
                    f"{sum(each['requests'] for each in figures['sensors']):,} requests, "
                    f"{packets / seconds:,.0f} packets a second; "
                    + ", ".join(f"{name} {peak / 1e6:.1f} MB" for name, peak in sorted(peaks.items()))
                )

    def monitor_pipe(self, path: Path) -> tuple[dict[str, int], dict[str, Any], float]:
        """Returns the peak memory of each of the monitor's processes, its figures, and the seconds that it took."""
        figures = self.scratch / "figures.json"
        command = [*self.with_plugin, ROOT / "build/asterix007-report", "-i", "-", "--json", figures]
        peaks: dict[str, int] = {}
        start = time.monotonic()
        with path.open("rb") as packets, subprocess.Popen(["cat"], stdin=packets, stdout=subprocess.PIPE) as source:
            quiet = subprocess.DEVNULL
            monitor = subprocess.Popen(command, env=self.environment, stdin=source.stdout, stdout=quiet, stderr=quiet)
            while monitor.poll() is None:
                peaks |= peak_memory(monitor.pid)
                time.sleep(0.02)
        return peaks, json.loads(figures.read_text()), time.monotonic() - start

    def converter(self, rival: Path | None) -> None:
        converter = ROOT / "build/asterix2pcap"
        for name, per_block in itertools.product(["raw", "FINAL"], [PER_DATAGRAM, 1]):
            small = self.recording(name, self.records // 2, per_block).rename(self.scratch / "small")
            large = self.recording(name, self.records * 5, per_block)
            first, second = self.best(*([converter, path, self.scratch / "out.pcapng"] for path in (small, large)))
            speed = large.stat().st_size / 1e6 / second.cpu_seconds
            print(
                f"asterix2pcap, {name}, {per_block} a block: {speed:.0f} MB/s; peak memory "
                f"{first.peak_bytes / 1e6:.1f} MB, and {second.peak_bytes / 1e6:.1f} MB at ten times the size"
            )
            if rival:
                ours, theirs = self.best(*([each, large, self.scratch / "out.pcapng"] for each in (converter, rival)))
                print(f"  {ours.cpu_seconds / theirs.cpu_seconds:.2f} times the time of {rival}")
        whole = self.recording("raw", self.records * 5, 1)
        for per_member in [100, 20]:
            archive = workloads.write_archive(self.scratch / "members.tar", whole, per_member)
            parts, one = self.best(*([converter, path, self.scratch / "out.pcapng"] for path in (archive, whole)))
            ratio = parts.cpu_seconds / one.cpu_seconds
            print(f"asterix2pcap, a tar with {per_member} blocks a member: {ratio:.2f} times the time of one file")

    def live(self) -> None:
        rate, seconds = 20_000, 30
        for per_datagram in [PER_DATAGRAM, 1]:
            payloads = list(workloads.blocks(self.reports(), 7, rate * seconds, per_datagram))
            shown = self.capture_live(payloads, per_datagram / rate)
            sent = len(payloads) * per_datagram
            print(f"live, {rate:,} records a second, {per_datagram} a datagram: {sent - shown} of {sent:,} lost")

    def capture_live(self, payloads: list[bytes], interval: float) -> int:
        """Sends to a socket of its own on loopback; returns how many records tshark printed."""
        printed, log = self.scratch / "live", self.scratch / "live.log"
        with socket.socket(type=socket.SOCK_DGRAM) as sink, printed.open("w") as output, log.open("w") as errors:
            sink.bind(("127.0.0.1", 0))
            port = sink.getsockname()[1]
            command = [
                *self.with_plugin,
                "tshark",
                "-i",
                "lo",
                "-f",
                f"udp dst port {port}",
                "-n",
                "-l",
                "--log-level=info",
            ]
            command += ["-d", f"udp.port=={port},asterix007", "-c", str(len(payloads)), "-a", "duration:60"]
            command += ["-Y", "asterix007.410 == 4", "-Tfields", "-easterix007.400.rn"]
            with subprocess.Popen(command, env=self.environment, stdout=output, stderr=errors) as tshark:
                while "Capture started" not in log.read_text():
                    if tshark.poll() is not None:
                        sys.exit(f"tshark could not capture on loopback:\n{log.read_text()}")
                    time.sleep(0.1)
                start = time.monotonic()
                for index, payload in enumerate(payloads):
                    if index % 20 == 0:
                        time.sleep(max(0, start + index * interval - time.monotonic()))
                    sink.sendto(payload, sink.getsockname())
                try:
                    tshark.wait(timeout=5)  # what is not shown by then counts as lost
                except subprocess.TimeoutExpired:
                    tshark.kill()
        return len(re.findall(r"\d+", printed.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("captures", nargs="*", type=Path, help="a CAT007 capture and its CAT048 twin, for speed alone")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; may be repeated")
    parser.add_argument("--runs", type=int, default=5, help="the best of this many counts (5)")
    parser.add_argument("--records", type=int, default=500_000, help="in the input that it makes (500000)")
    parser.add_argument("--converter", type=Path, metavar="PROGRAM", help="another asterix2pcap to compare with")
    arguments = parser.parse_args()
    if len(arguments.captures) not in (0, 2):
        parser.error("give two captures, or none")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), arguments.runs, arguments.records)
        print(bench.output(*bench.with_plugin, "tshark", "--version").splitlines()[0])
        for part in arguments.only or (["speed"] if arguments.captures else PARTS):
            if part == "speed":
                bench.speed([path.resolve() for path in arguments.captures])
            elif part == "converter":
                bench.converter(arguments.converter)
            else:
                getattr(bench, part)()


if __name__ == "__main__":
    main()
