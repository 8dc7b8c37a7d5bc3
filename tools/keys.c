// SPDX-License-Identifier: GPL-2.0
/* Checking a row's key as the device would, and printing the lines that load it. */
#include <arpa/inet.h>
#include <ctype.h>
#include <endian.h>
#include <stdint.h>

#include "list.h"

#define bad_key(row, fmt, ...) \
	fail_at((row)->path, (row)->line, "%s " fmt, shown((row)->key.text), ##__VA_ARGS__)

/* Return: 0, -EINVAL or -ERANGE. */
static int parse_number(const char *text, int base, unsigned long long *number)
{
	const char *digits = base == 16 ? HEX_DIGITS : base == 2 ? "01" : DIGITS;

	if (!*text || text[strspn(text, digits)])
		return -EINVAL;
	errno = 0;
	*number = strtoull(text, NULL, base);
	return -errno;
}

/* Unlike inet_pton(), and like the device, it reads 010 as ten. */
static bool parse_ipv4(const char *text, unsigned long long *number)
{
	*number = 0;
	for (int i = 0; i < 4; i++) {
		size_t len = strspn(text, DIGITS);

		if (!len || len > 3 || atoi(text) > 255 || text[len] != (i < 3 ? '.' : '\0'))
			return false;
		*number = *number << 8 | atoi(text);
		text += len + 1;
	}
	return true;
}

bool parse_address(const char *text, bool may_be_number, struct address *address)
{
	unsigned long long number;
	uint64_t halves[2];

	if (parse_ipv4(text, &number) ||
	    (may_be_number && !parse_number(text, 10, &number) && number <= UINT32_MAX)) {
		*address = (struct address){ .high = number << 32, .width = 32 };
		return true;
	}
	if (inet_pton(AF_INET6, text, halves) != 1)
		return false;
	*address = (struct address){ be64toh(halves[0]), be64toh(halves[1]), 128 };
	return true;
}

/* The bits of one half that lie past a prefix of @length, which may end outside that half. */
static uint64_t host_bits(int length)
{
	return length <= 0 ? UINT64_MAX : length < 64 ? UINT64_MAX >> length : 0;
}

bool has_host_bits(struct address address, int length)
{
	return (address.high & host_bits(length)) || (address.low & host_bits(length - 64));
}

static struct address last_inside(struct address address, int length)
{
	address.high |= host_bits(length);
	address.low |= host_bits(length - 64);
	return address;
}

static bool is_before(struct address a, struct address b)
{
	return a.high != b.high ? a.high < b.high : a.low < b.low;
}

/* Return: how many ones a netmask begins with, or -1 if it is none. */
int mask_length(const struct address *mask)
{
	for (int length = 0; length <= mask->width; length++)
		if (mask->high == ~host_bits(length) && mask->low == ~host_bits(length - 64))
			return length;
	return -1;
}

/* A row that starts so is data, and an error if it is wrong, and never taken for a title. */
bool looks_like_key(enum key_type type, const char *text)
{
	size_t hex, digits = strspn(text, DIGITS);

	if (type == KEY_U64)
		return digits || (*text && strchr("+-.", *text) && isdigit((unsigned char)text[1]));
	/* "10/8" is a network cut short, and "12/21/2026" a date. */
	if (digits && digits <= 3 && text[digits] == '/')
		return strchr(BLANKS ",;\"", text[digits + 1 + strspn(text + digits + 1, DIGITS)]);

	text += *text == '[';
	hex = strspn(text, HEX_DIGITS);
	if (text[hex] == ':')
		return hex <= 4 && (text[hex + 1] == ':' || isxdigit((unsigned char)text[hex + 1]));
	return digits && text[digits] == '.' && isdigit((unsigned char)text[digits + 1]);
}

static void end_line(FILE *out, const struct row *row)
{
	if (row->value.len) {
		putc_unlocked(' ', out);
		print_word(out, row->value.text, row->value.len);
	}
	putc_unlocked('\n', out);
}

static void print_prefix(FILE *out, const struct row *row, struct address address, int length)
{
	uint64_t halves[] = {
		htobe64(address.high & ~host_bits(length)),
		htobe64(address.low & ~host_bits(length - 64)),
	};
	char text[INET6_ADDRSTRLEN];

	inet_ntop(address.width == 32 ? AF_INET : AF_INET6, halves, text, sizeof(text));
	fprintf(out, "%s/%d", text, length);
	end_line(out, row);
}

/* As the fewest prefixes.  Return: how many. */
static size_t print_range(FILE *out, const struct row *row, struct address from, struct address to)
{
	size_t lines = 0;

	if (from.width != to.width || is_before(to, from))
		bad_key(row, "is no range: %s", from.width != to.width ? "it mixes IPv4 and IPv6" :
									 "it ends before it starts");
	to = last_inside(to, to.width);
	for (;;) {
		int length = from.width;

		while (length && !has_host_bits(from, length - 1) &&
		       !is_before(to, last_inside(from, length - 1)))
			length--;
		print_prefix(out, row, from, length);
		lines++;
		from = last_inside(from, length);
		if (!is_before(from, to))
			return lines;
		from.high += !++from.low;
	}
}

/* What follows the slash: a length or a netmask. */
static int parse_length(const struct row *row, const char *text, int width)
{
	unsigned long long length;
	struct address mask;
	int error = parse_number(text, 10, &length);

	if (error == -ERANGE || (!error && length > (unsigned int)width))
		bad_key(row, "has a prefix length of more than %d", width);
	if (!error)
		return length;
	if (!parse_address(text, false, &mask) || mask.width != width || mask_length(&mask) < 0)
		bad_key(row, "has neither a length nor a netmask of ones and then zeros");
	return mask_length(&mask);
}

static size_t print_addresses(FILE *out, const struct row *row, bool may_be_numbers)
{
	const char *text = row->key.text, *rest = text + strcspn(text, "/-");
	char first[INET6_ADDRSTRLEN + 1];
	struct address from, to;

	snprintf(first, sizeof(first), "%.*s", (int)(rest - text), text);
	if (!parse_address(first, may_be_numbers, &from) ||
	    (*rest == '-' && !parse_address(rest + 1, may_be_numbers, &to)))
		bad_key(row, "is not an address, a prefix or a range");
	if (*rest == '-')
		return print_range(out, row, from, to);
	print_prefix(out, row, from, *rest ? parse_length(row, rest + 1, from.width) : from.width);
	return 1;
}

static void print_number(FILE *out, const struct row *row)
{
	const char *text = row->key.text;
	int base = !strncasecmp(text, "0x", 2) ? 16 : !strncasecmp(text, "0b", 2) ? 2 : 10;
	unsigned long long number;
	int error = parse_number(base == 10 ? text : text + 2, base, &number);

	if (error == -ERANGE)
		bad_key(row, "is more than 2^64-1");
	if (error)
		bad_key(row,
			"is not a whole number: use decimal, 0x or 0b, with no sign or grouping");
	fprintf(out, "%llu", number);
}

/* Return: how many "KEY [VALUE]" lines the row makes. */
size_t print_row(FILE *out, const struct row *row, const struct list_options *options)
{
	if (options->key_type != KEY_STRING && strlen(row->key.text) != row->key.len)
		bad_key(row, "goes on with a NUL byte");
	if (options->key_type == KEY_IP)
		return print_addresses(out, row, options->second == SECOND_TO);
	if (options->key_type == KEY_U64)
		print_number(out, row);
	else
		print_word(out, row->key.text, row->key.len);
	end_line(out, row);
	return 1;
}
