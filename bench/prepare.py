#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Writes the benchmark's input files.

prepare.py strings OUT         the lines of standard input, sorted
prepare.py routes DIR FILE...  routes4 and routes6, and commands for the device
"""

import random
import struct
import sys
from pathlib import Path
from typing import List

from routes import Matcher, Prefix, Table, host_inside, read_table

QUERIES = 500_000
DEVICE_BATCH = 100
ROUTE = struct.Struct("=16sBBHi")  # struct route in workload.c


def record(prefix: Prefix, is_query: bool, answer: int) -> bytes:
    return ROUTE.pack(prefix.packed(), prefix.length, prefix.width == 128, is_query, answer)


def write_device_commands(folder: Path, table: Table, prefixes: List[Prefix],
                          hosts: List[Prefix]) -> None:
    lines = (f"{prefix} {table[prefix]}\n" for prefix in prefixes)
    (folder / "device-load").write_text("load routes\n" + "".join(lines))
    batches = (hosts[at:at + DEVICE_BATCH] for at in range(0, len(hosts), DEVICE_BATCH))
    lines = (f"match routes {' '.join(map(Prefix.host, batch))}\n" for batch in batches)
    (folder / "device-match").write_text("".join(lines))


def write_family(folder: Path, width: int, whole: Table) -> None:
    table = {prefix: value for prefix, value in whole.items() if prefix.width == width}
    if not table:
        return
    prefixes = sorted(table)
    index = {prefix: at for at, prefix in enumerate(prefixes)}
    rng = random.Random(1)
    hosts = [host_inside(prefixes, rng) for _ in range(QUERIES)]
    matcher = Matcher(table)
    with open(folder / ("routes4" if width == 32 else "routes6"), "wb") as out:
        out.writelines(record(prefix, False, -1) for prefix in prefixes)
        for host in hosts:
            best = matcher.match(host)
            out.write(record(host, True, index[best] if best else -1))
    if width == 32:
        write_device_commands(folder, table, prefixes, hosts)


def main(kind: str, out: str, *files: str) -> None:
    if kind == "strings":
        lines = sorted(set(sys.stdin.buffer.read().splitlines()))
        Path(out).write_bytes(b"".join(line + b"\n" for line in lines))
        return
    table: Table = {}
    for path in files:
        table.update(read_table(path))
    for width in (32, 128):
        write_family(Path(out), width, table)


if __name__ == "__main__":
    main(*sys.argv[1:])
