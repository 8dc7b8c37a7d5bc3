#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""routing.py DIR SEED [FILE]: a routing table, questions about it, and the right answers."""

import gzip
import random
import sys
from pathlib import Path

from routes import Matcher, Prefix, host_inside, read_table

QUESTIONS = 10_000


def made_up_table(rng):
    """Clustered and nested as real ones are, and large enough for an index."""
    table = {}
    for width, size, longest in ((32, 24_000, 32), (128, 6_000, 64)):
        blocks = [Prefix(width, rng.getrandbits(width), width).shortened(rng.randint(6, 20))
                  for _ in range(60)]
        for _ in range(size):
            length = rng.choice((rng.randint(4, longest), 24, longest * 3 // 4))
            table[host_inside(blocks, rng).shortened(length)] = str(rng.randint(1, 65000))
    return table


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))


def write_answers(path, table, hosts):
    best = map(Matcher(table).match, hosts)
    write_lines(path, (f"{prefix} {table[prefix]}".strip() if prefix else "-" for prefix in best))
    write_lines(path.with_suffix(".count"), [len(table)])


def main(folder, seed, source=None):
    folder, rng = Path(folder), random.Random(int(seed))
    folder.mkdir(parents=True, exist_ok=True)
    table = read_table(source) if source else made_up_table(rng)
    if source:
        data = Path(source).read_bytes()
        (folder / "table").write_bytes(gzip.decompress(data) if source.endswith(".gz") else data)
    else:
        write_lines(folder / "table", (f"{prefix} {value}" for prefix, value in table.items()))

    prefixes = list(table)
    anywhere = [Prefix(32, 0, 0), Prefix(128, 0, 0)]
    hosts = [host_inside(prefixes if i % 5 else anywhere, rng) for i in range(QUESTIONS)]
    write_lines(folder / "single", (f"match routes {host.host()}" for host in hosts))
    write_lines(folder / "batched", ("match routes " + " ".join(h.host() for h in hosts[i:i + 250])
                                     for i in range(0, QUESTIONS, 250)))
    write_answers(folder / "before", table, hosts)

    gone = rng.sample(prefixes, len(prefixes) // 10)
    write_lines(folder / "deletions", (f"delete routes {prefix}" for prefix in gone))
    for prefix in gone:
        del table[prefix]
    write_answers(folder / "after", table, hosts)


if __name__ == "__main__":
    main(*sys.argv[1:])
