"""Writes a synthetic capture of a CAT007 link with faults, and prints the true outcome of each request."""

import argparse
from pathlib import Path

from simulator import capture, truth
from simulator.scenario import TROUBLES, troubled
from synthetic import REPORT

parser = argparse.ArgumentParser(prog="tools/simulate", description=__doc__)
parser.add_argument("output", type=Path)
parser.add_argument("--trouble", action="append", default=[], choices=TROUBLES, help="may be repeated")
parser.add_argument("--seed", type=int)
parser.add_argument("--seconds", type=float)
parser.add_argument("--rate", type=float, help="requests a second")
parser.add_argument("--loss", type=float, help="the share of packets lost on the wire")
parser.add_argument("--capture-loss", type=float, help="the share that only the capture misses")
parser.add_argument("--retries", type=int)
options = vars(parser.parse_args())
output, names = options.pop("output"), options.pop("trouble")
scenario = troubled(*names, **{name: value for name, value in options.items() if value is not None})
frames = capture.record(scenario)
capture.write(output, scenario, frames)
print("frame,number,outcome,reports")
for dialogue in truth.dialogues(frames):
    assert dialogue.asked
    print(dialogue.asked.frame, dialogue.request.number, dialogue.outcome, len(dialogue.all(REPORT)), sep=",")
