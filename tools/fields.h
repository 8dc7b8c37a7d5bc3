/* SPDX-License-Identifier: GPL-2.0 */
/* Reading the columns of one row. */
#ifndef PTREECTL_FIELDS_H
#define PTREECTL_FIELDS_H

#include "list.h"

struct reader {
	const struct list_options *options;
	struct source source;
	struct row row;
	char *at;		/* in the current line */
	char separator;		/* the file's, or for numbers and addresses this row's */
};

#define bad_row(reader, ...)	fail_at((reader)->row.path, (reader)->row.line, __VA_ARGS__)

char *skip_padding(char *at, char separator);
void add_bytes(struct reader *r, struct field *field, const char *bytes, size_t len);
void read_field(struct reader *r, const char *stops, struct field *field);
void read_string_key(struct reader *r);
void read_value(struct reader *r);

#endif /* PTREECTL_FIELDS_H */
