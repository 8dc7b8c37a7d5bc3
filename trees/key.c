// SPDX-License-Identifier: GPL-2.0
/* Comparing keys. */
#include <linux/export.h>

#include "bitkey.h"

/* Return: the first index in [@from, @to) at which the bytes differ, or @to. */
unsigned int ptree_first_unequal_byte(const u8 *a, const u8 *b, unsigned int from, unsigned int to)
{
	unsigned int i = from;

	while (i + 8 <= to && get_unaligned_le64(a + i) == get_unaligned_le64(b + i))
		i += 8;
	while (i < to && a[i] == b[i])
		i++;
	return min(i, to);
}

/* bitkey_differ() for strings and prefixes. */
int ptree_bits_differ(struct bitkey a, struct bitkey b, int from, int limit)
{
	unsigned int shorter = min(a.bits, b.bits);
	unsigned int end = DIV_ROUND_UP(min_t(unsigned int, shorter, limit / 2), 8);
	unsigned int byte, i;

	if (a.ipv6 != b.ipv6)
		return 0;

	byte = ptree_first_unequal_byte(a.bytes, b.bytes, from ? (from - 1) / 16 : 0, end);
	if (byte < end) {
		i = 8 * byte + 8 - fls(a.bytes[byte] ^ b.bytes[byte]);
		if (i < shorter)
			return 2 * i + 2;
	}
	return a.bits == b.bits ? BIT_NONE : 2 * shorter + 1;
}

void ptree_clear_host_bits(u8 *addr, unsigned int bits, bool ipv6)
{
	unsigned int kept = DIV_ROUND_UP(bits, 8);

	if (bits % 8)
		addr[bits / 8] &= 0xff00 >> (bits % 8);
	memset(addr + kept, 0, ptree_addr_bits(ipv6) / 8 - kept);
}

/**
 * ptree_key_compare() - compare two keys in the order of the trees
 * @a: a key that a tree could hold
 * @b: another of the same type
 *
 * Context: Any context.
 * Return: less than, equal to or more than 0 as @a is before, at or after @b.
 */
int ptree_key_compare(const struct ptree_key *a, const struct ptree_key *b)
{
	struct bitkey bits = bitkey_of(a->type, a);
	int bit = bitkey_differ(bits, bitkey_of(a->type, b), 0, BIT_NONE);

	if (bit == BIT_NONE)
		return 0;
	return bitkey_test(bits, bit) ? 1 : -1;
}
EXPORT_SYMBOL_GPL(ptree_key_compare);

/**
 * ptree_key_starts_with() - test whether one key is a prefix of another
 * @key: a key that a tree could hold
 * @prefix: another of the same type
 *
 * Context: Any context.
 * Return: whether @key starts with (a string), lies inside (an address) or
 * equals @prefix.
 */
bool ptree_key_starts_with(const struct ptree_key *key, const struct ptree_key *prefix)
{
	return bitkey_starts_with(bitkey_of(key->type, key), bitkey_of(key->type, prefix));
}
EXPORT_SYMBOL_GPL(ptree_key_starts_with);
