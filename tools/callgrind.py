"""Reads instruction counts from a callgrind profile that was written with OPTIONS."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

OPTIONS = ["--tool=callgrind", "--compress-strings=no", "--compress-pos=no"]


class Profile(NamedTuple):
    total: int
    by_function: Counter[str]  # with all that it calls
    between_files: Counter[tuple[str, str]]  # of the calls from one binary into another, such as libwireshark


def read_profile(path: Path) -> Profile:
    total = 0
    by_function: Counter[str] = Counter()
    between_files: Counter[tuple[str, str]] = Counter()
    caller_file = callee_file = callee = ""
    with path.open() as lines:
        for line in lines:
            key, _, value = line.rstrip().partition("=")
            if key == "ob":
                caller_file = callee_file = Path(value).name.split(".")[0]
            elif key == "cob":
                callee_file = Path(value).name.split(".")[0]
            elif key == "cfn":
                callee = value
            elif key == "calls":
                cost = sum(map(int, next(lines).split()[1:]))
                by_function[callee] += cost
                between_files[caller_file, callee_file] += cost
                callee_file = caller_file
            elif key.startswith("summary:"):
                total = int(key.split()[1])
    return Profile(total, by_function, between_files)
