#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""report.py SAMPLES TSV: prints medians, spreads and ratios, and writes the medians."""

import sys
from collections import defaultdict
from statistics import median
from typing import Dict, List, Tuple

Samples = Dict[Tuple[str, str, str], List[float]]  # by workload, operation and subject

SUBJECTS = "patricia btree234 btree rbtree maple xarray rhashtable lpm_trie".split()
OPERATIONS = "insert lookup match batch delete scan bytes".split()

# Workload, our subject and operation, the peer's, and how many times better ours must be.
FLOORS = [
    ("u64-1m", "btree lookup", "maple lookup", 1.8),
    ("u64-1m", "btree batch", "maple lookup", 5),
    ("u64-1m", "btree batch", "rhashtable lookup", 2),
    ("u64-1m", "btree insert", "maple insert", 2),
    ("u64-1m", "btree delete", "maple delete", 1.5),
    ("u64-1m", "btree scan", "maple scan", 1),
    ("u64-10k", "btree lookup", "maple lookup", 1.5),
    ("u64-1m", "btree234 lookup", "rbtree lookup", 1.8),
    ("u64-1m", "patricia lookup", "rbtree lookup", 1.3),
    ("words", "btree lookup", "rbtree lookup", 2.5),
    ("routes4", "patricia match", "lpm_trie match", 3),
    ("routes4", "patricia batch", "lpm_trie match", 12),
    ("routes4", "patricia insert", "lpm_trie insert", 1.3),
    ("routes4", "patricia bytes", "lpm_trie bytes", 1.5),
    ("routes6", "patricia match", "lpm_trie match", 1.5),
]


def cell(values: List[float]) -> str:
    """The median, and half the distance from the least to the most as a share of it."""
    middle = median(values)
    if len(values) == 1:
        return f"{middle:.1f}"
    return f"{middle:.1f} ±{(max(values) - min(values)) / 2 / (middle or 1):.0%}"


def print_workload(workload: str, samples: Samples) -> None:
    subjects = [s for s in SUBJECTS if (workload, "insert", s) in samples]
    print(f"\n{workload:10}" + "".join(f"{subject:>14}" for subject in subjects))
    for operation in OPERATIONS:
        row = [samples.get((workload, operation, subject)) for subject in subjects]
        if any(row):
            print(f"{operation:10}" + "".join(f"{cell(v) if v else '-':>14}" for v in row))


def print_ratios(samples: Samples) -> None:
    print("\nTimes better than the peer")
    for workload, ours, theirs, floor in FLOORS:
        mine, peer = (samples.get((workload, name.split()[1], name.split()[0]))
                      for name in (ours, theirs))
        if mine and peer:
            ratio = median(peer) / median(mine)
            print(f"{workload:9} {ours:16} against {theirs:18} {ratio:6.2f}  floor {floor:<4}"
                  f"{'' if ratio >= floor else ' MISSED'}")


def print_device(samples: Samples) -> None:
    for operation, unit in (("load", "lines"), ("match", "addresses")):
        times = samples.get(("device", operation, "patricia"))
        if times:
            rate = cell([1e3 / t for t in times])
            print(f"/dev/ptree {operation}: {rate} million {unit} a second")


def print_scaling(rows: List[List[str]]) -> None:
    reads: Dict[Tuple[str, str, str], List[float]] = defaultdict(list)
    writes: Dict[Tuple[str, str], List[float]] = defaultdict(list)
    for _, subject, cpus, writer, read, written, ns in rows:
        reads[subject, writer, cpus].append(1e3 * int(read) / int(ns))
        writes[subject, writer].append(1e9 * int(written) / int(ns))
    for (subject, writer), rates in writes.items():
        one, two = reads[subject, writer, "1"], reads[subject, writer, "2"]
        print(f"{subject} in QEMU, {median(rates):.0f} writes a second: {cell(one)} million reads "
              f"on one CPU, {cell(two)} on two: {median(two) / median(one):.2f} times")


def main(samples_path: str, tsv_path: str) -> None:
    with open(samples_path) as lines:
        rows = [line.split() for line in lines]
    samples: Samples = defaultdict(list)
    for workload, operation, subject, total, keys in (r for r in rows if r[0] != "scaling"):
        samples[workload, operation, subject].append(int(total) / int(keys))

    print("Nanoseconds a key, or bytes an entry: median ± half the range")
    for workload in dict.fromkeys(name for name, _, _ in samples if name != "device"):
        print_workload(workload, samples)
    print_ratios(samples)
    print()
    print_device(samples)
    print_scaling([row for row in rows if row[0] == "scaling"])

    with open(tsv_path, "w") as tsv:
        print("workload", "operation", "subject", "median", sep="\t", file=tsv)
        for name, values in samples.items():
            if name[0] != "device":
                print(*name, f"{median(values):.2f}", sep="\t", file=tsv)


if __name__ == "__main__":
    main(*sys.argv[1:])
