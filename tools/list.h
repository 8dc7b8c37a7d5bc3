/* SPDX-License-Identifier: GPL-2.0 */
/* Reading lists: bytes become lines (source.c), columns (rows.c) and keys (keys.c). */
#ifndef PTREECTL_LIST_H
#define PTREECTL_LIST_H

#include <stdint.h>

#include "ptreectl.h"

#define BLANKS		" \t"
#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"

enum key_type { KEY_U64, KEY_STRING, KEY_IP };

/* What an address or a length in the second column of an address list is. */
enum second { SECOND_VALUE, SECOND_TO, SECOND_MASK, SECOND_UNKNOWN };

/* Beside ',', ';', '\t', and ' ' for any blanks. */
#define SEPARATOR_UNKNOWN	'\0'
#define SEPARATOR_NONE		'\n'

struct list_options {
	enum key_type key_type;
	const char *encoding;	/* NULL to find out */
	char separator;
	enum second second;
	bool header, no_comments, trim, entries;
	bool needs_entries;	/* in each file */
};

struct source {
	const char *path;
	FILE *text;		/* UTF-8, or bytes to be taken as they are */
	long line;		/* the number of the one last read */
};

void source_open(struct source *source, const char *path, const char *encoding);
char *source_line(struct source *source);
void source_rewind(struct source *source);
PRINTF(3) void remark(const struct source *source, long line, const char *fmt, ...);

struct field {
	char text[FIELD_MAX + 1];
	size_t len;
};

struct row {
	const char *path;
	long line;
	struct field key, value;
};

typedef void (*row_fn)(const struct row *row, void *ctx);

void read_rows(const char *path, const struct list_options *options, row_fn take, void *ctx);

/* An address, at the front of 128 bits. */
struct address {
	uint64_t high, low;
	int width;		/* 32 or 128 */
};

bool parse_address(const char *text, bool may_be_number, struct address *address);
bool has_host_bits(struct address address, int length);
int mask_length(const struct address *mask);
bool looks_like_key(enum key_type type, const char *text);
size_t print_row(FILE *out, const struct row *row, const struct list_options *options);

#endif /* PTREECTL_LIST_H */
