#!/usr/bin/python3
"""Times each language's client on grad14's fluxes, and a server on ten times the usual batch.

A call's time is the difference between runs of a conformance driver with one call and with many.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path[:0] = [str(Path(__file__).parent / part) for part in ("support", "../client/python")]
import programs  # noqa: E402
from drivers import DRIVERS, send  # noqa: E402

import radclosure  # noqa: E402

ROUNDS = 3
CASE = programs.case("grad14")
FIELDS = "N E Fx Fy Fz Q Qx Qy Qz Qxx Qxy Qxz Qyy Qyz".split()
FLUXES = [column.name for column in radclosure.connect("embedded").plan("flux").outputs]


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds_per_call(language, address, cells, calls):
    inputs = {name: np.resize(CASE[name], cells) for name in FIELDS}

    def run(more):
        return seconds(lambda: send(language, address, "evaluate", "grad14", "units=natural",
                                    inputs, FLUXES, more=more))

    return statistics.median((run(calls) - run(0)) / calls for _ in range(ROUNDS))


def time_languages(address):
    print("| client | in-process, ns per cell | remote | in-process, µs for 64 cells | remote |")
    for language in DRIVERS:
        row = [f"{unit * seconds_per_call(language, place, cells, calls):.0f}"
               if (language, place) != ("node", "embedded") else ""
               for cells, calls, unit in ((200_000, 20, 1e9 / 200_000), (64, 2000, 1e6))
               for place in ("embedded", address)]
        print(f"| {language} | {' | '.join(row)} |", flush=True)


def time_ten_times(server):
    with radclosure.connect(server.address) as evaluator:
        for cells in (500_000, 5_000_000):
            inputs = {name: np.resize(CASE[name], cells) for name in FIELDS}
            before = server.processor_seconds()
            times = [seconds(lambda: evaluator.evaluate(inputs, units="natural"))
                     for _ in range(ROUNDS)]
            cost = 1e9 * (server.processor_seconds() - before) / (ROUNDS * cells)
            print(f"{cells} cells: {statistics.median(times):.2f} s; the server takes {cost:.0f} ns"
                  f" of a core for each, and its peak is {server.megabytes():.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with programs.Server(listen=f"unix:{folder}/socket") as local:
            time_languages(local.address)
    with programs.Server() as fresh:
        time_ten_times(fresh)
