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

/* Rows that could be read in another way.  That matters if all can, and one suggests it. */
struct doubt {
	long rows, first_line;
	bool suggested;
};

static inline void add_doubt(struct doubt *doubt, const struct row *row, bool suggests)
{
	doubt->rows++;
	doubt->first_line = doubt->first_line ?: row->line;
	doubt->suggested |= suggests;
}

/* fields.c */
char *skip_padding(char *at, char separator);
void add_bytes(struct reader *r, struct field *field, const char *bytes, size_t len);
void trim_field(struct field *field);
void read_field(struct reader *r, const char *stops, struct field *field);
void read_string_key(struct reader *r);
void read_value(struct reader *r);

/* networks.c */
void join_words(struct reader *r);
void join_second_column(struct reader *r, struct doubt *lengths);

#endif /* PTREECTL_FIELDS_H */
