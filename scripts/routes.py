# SPDX-License-Identifier: GPL-2.0
"""Routing tables in plain Python: the independent answer for tests and benchmarks."""

import gzip
import random
import socket
from typing import Dict, Iterator, List, NamedTuple, Optional


class Prefix(NamedTuple):
    """Sorts as ptree does."""

    width: int  # 32 or 128
    address: int
    length: int

    def packed(self) -> bytes:
        return self.address.to_bytes(self.width // 8, "big")

    def host(self) -> str:
        family = socket.AF_INET if self.width == 32 else socket.AF_INET6
        return socket.inet_ntop(family, self.packed())

    def __str__(self) -> str:
        return f"{self.host()}/{self.length}"

    def shortened(self, length: int) -> "Prefix":
        spare = self.width - length
        return Prefix(self.width, self.address >> spare << spare, length)


Table = Dict[Prefix, str]


def parse_prefix(text: str) -> Prefix:
    address, _, length = text.partition("/")
    if address.isdigit():
        return Prefix(32, int(address), 32)
    packed = socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)
    width = 8 * len(packed)
    return Prefix(width, int.from_bytes(packed, "big"), width).shortened(int(length or width))


def cover(first: Prefix, last: Prefix) -> Iterator[Prefix]:
    """The fewest prefixes that make up a range."""
    width, at, _ = first
    while at <= last.address:
        aligned = (at & -at).bit_length() - 1 if at else width
        spare = min(aligned, (last.address - at + 1).bit_length() - 1)
        yield Prefix(width, at, width - spare)
        at += 1 << spare


def read_table(path: str) -> Table:
    """Reads "PREFIX VALUE" lines, or tor-geoipdb's "FROM,TO,COUNTRY"; gzipped or not."""
    table: Table = {}
    with (gzip.open(path, "rt") if path.endswith(".gz") else open(path)) as lines:
        for line in map(str.strip, lines):
            if not line or line[0] in "#;":
                continue
            if "," in line.split()[0]:
                first, last, value = line.split(",")
                table.update(dict.fromkeys(cover(parse_prefix(first), parse_prefix(last)), value))
            else:
                prefix, *rest = line.split(None, 1)
                table[parse_prefix(prefix)] = "".join(rest)
    return table


class Matcher:
    """Tries each length that the table has, the longest first."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.lengths = sorted({prefix.length for prefix in table}, reverse=True)

    def match(self, host: Prefix) -> Optional[Prefix]:
        width, address, _ = host
        for length in self.lengths:
            spare = width - length
            if spare >= 0 and (width, address >> spare << spare, length) in self.table:
                return host.shortened(length)
        return None


def host_inside(prefixes: List[Prefix], rng: random.Random) -> Prefix:
    """A random address in a random prefix."""
    width, address, length = rng.choice(prefixes)
    return Prefix(width, address | rng.getrandbits(width) >> length, width)
