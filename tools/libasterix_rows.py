"""For the benchmark: prints ten fields of each target report in a raw recording as CSV, by libasterix."""

import csv
import importlib
import sys
from typing import Any

from synthetic import REPORT, uap_of

FIELDS = "410 400/RN 140 220 240 070/MODE3A 090/FL 040/RHO 040/THETA 161/TN"


def value_of(record: Any, path: str) -> Any:
    name, _, element = path.partition("/")
    item = record.get_item(name)
    return item and (item.variation.get_item(element) if element else item).as_uint()


def main() -> None:
    base = importlib.import_module("asterix.base")
    uap, writer = uap_of(REPORT), csv.writer(sys.stdout)
    with open(sys.argv[1], "rb") as file:
        while header := file.read(3):
            rest = base.Bits.from_bytes(file.read(int.from_bytes(header[1:]) - 3))
            while len(rest):
                record, rest = uap.parse(base.ParsingMode.StrictParsing, rest)
                writer.writerow(value_of(record, path) for path in FIELDS.split())


if __name__ == "__main__":
    main()
