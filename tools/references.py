"""Writes docs/fields.md, and the tables of docs/findings.md, from what the built plugin registers.

usage: python3 tools/references.py
"""

import functools
import itertools
import os
import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MARKER = "<!-- tools/references.py writes everything below this line. -->\n"
TYPES = {"FT_NONE": "present", "FT_DOUBLE": "number", "FT_STRING": "text", "FT_BYTES": "bytes"}
TYPES |= {"FT_FRAMENUM": "frame", "FT_RELATIVE_TIME": "seconds", "FT_ABSOLUTE_TIME": "time"}
MOST_LABELS = 64  # more than this are the 256 register addresses


def tshark(*arguments: str) -> str:
    with tempfile.TemporaryDirectory() as home:
        command = [str(ROOT / "tools/with-plugin"), str(ROOT / "build"), "tshark", *arguments]
        return subprocess.check_output(command, env={"PATH": os.environ["PATH"], "HOME": home}, encoding="utf-8")


@functools.cache
def report(name: str, column: int) -> list[list[str]]:
    rows = (line.split("\t") for line in tshark("-G", name).splitlines() if "asterix007." in line)
    return [row for row in rows if len(row) > column and row[column].startswith("asterix007.")]


def finding_severities() -> dict[str, str]:
    """tshark has no report of expert fields, so this reads their table."""
    table = "".join((ROOT / name).read_text() for name in ["core/format/finding_words.h", "plugin/view/expert.c"])
    events = re.findall(r'^    DO\(\w+, "(\w+)"', (ROOT / "core/watch/event.h").read_text(), re.MULTILINE)
    kinds = {"DO": "Errors", "WARNING": "Warnings", "NOTE": "Notes", "PI_WARN": "Warnings", "PI_NOTE": "Notes"}
    plain = re.findall(r'^    (DO|WARNING|NOTE)\(\w+, "(\w+)"', table, re.MULTILINE)
    tracking = re.findall(r'^    TXN\(\w+, "(\w+)", (\w+)', table, re.MULTILINE)
    return (
        {f"asterix007.expert.{name}": kinds[kind] for kind, name in plain}
        | {f"asterix007.txn.{name}": kinds[severity] for name, severity in tracking}
        | {f"asterix007.event.{name}": "Events" for name in events}
    )


def findings_text() -> str:
    summaries = {row[2]: row[1] or row[-1] for row in report("fields", 2)}
    text = ""
    for heading in ["Errors", "Warnings", "Notes", "Events"]:
        text += f"\n## {heading}\n\n| filter name | cause |\n| --- | --- |\n"
        names = (name for name, severity in finding_severities().items() if severity == heading)
        text += "".join(f"| `{name}` | {summaries[name]} |\n" for name in names)
    return text


def section_of(name: str) -> str:
    part = name.split(".")[1]
    if part.isdigit() or part in ("spf", "ref"):
        return f"I007/{part.upper()}"
    if part.startswith("bds"):
        return f"Register {part[3]},{part[4]}"
    return {"txn": "Transactions", "event": "Events", "fspec": "FSPEC"}.get(part, "Blocks and records")


def fields_text() -> str:
    labels: dict[str, dict[int, str]] = {}
    for row in report("values", 1):
        if row[0] == "V":
            labels.setdefault(row[1], {})[int(row[2], 0)] = row[3]
    findings = finding_severities()
    fields = {row[2]: row for row in report("fields", 2) if row[2] not in findings}
    text = ""
    for section, names in itertools.groupby(sorted(fields, key=section_of), section_of):
        text += f"\n## {section}\n\n| filter name | title | type | unit or values |\n| --- | --- | --- | --- |\n"
        for name in names:
            _, title, _, kind, _, _, _, blurb = fields[name]
            table = labels.get(name, {}) if len(labels.get(name, {})) <= MOST_LABELS else {}
            details = "".join(re.findall(r", in (.+)", blurb)) or "; ".join(
                f"{n} {label}" for n, label in table.items()
            )
            text += f"| `{name}` | {title} | {TYPES.get(kind, 'integer')} | {details} |\n"
    return text


def current_pages() -> dict[Path, str]:
    pages = {ROOT / "docs/fields.md": fields_text(), ROOT / "docs/findings.md": findings_text()}
    return {path: path.read_text().split(MARKER)[0] + MARKER + text for path, text in pages.items()}


if __name__ == "__main__":
    for page, content in current_pages().items():
        page.write_text(content)
