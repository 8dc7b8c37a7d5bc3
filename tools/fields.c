// SPDX-License-Identifier: GPL-2.0
/* Columns and their quoting. */
#include <ctype.h>

#include "fields.h"

#define NO_BREAK_SPACE	"\xc2\xa0"

/* The length of the padding that starts at @at.  A tab is none where it parts columns. */
static size_t padding_at(const char *at, char separator)
{
	if (*at == ' ' || (*at == '\t' && separator != '\t'))
		return 1;
	return at[0] == NO_BREAK_SPACE[0] && at[1] == NO_BREAK_SPACE[1] ? 2 : 0;
}

char *skip_padding(char *at, char separator)
{
	while (padding_at(at, separator))
		at += padding_at(at, separator);
	return at;
}

void add_bytes(struct reader *r, struct field *field, const char *bytes, size_t len)
{
	if (field->len + len > FIELD_MAX)
		bad_row(r, "the %s is longer than %d bytes, or a quote is not closed",
			field == &r->row.key ? "key" : "value", FIELD_MAX);
	memcpy(field->text + field->len, bytes, len);
	field->len += len;
	field->text[field->len] = '\0';
}

static size_t unpadded_length(const char *text, size_t len)
{
	while (len && (padding_at(text + len - 1, ' ') == 1 ||
		       (len > 1 && padding_at(text + len - 2, ' ') == 2)))
		len -= text[len - 1] == NO_BREAK_SPACE[1] ? 2 : 1;
	return len;
}

/* Takes the text up to @end without the padding at its end. */
static void add_trimmed(struct reader *r, struct field *field, char *end)
{
	add_bytes(r, field, r->at, unpadded_length(r->at, end - r->at));
	r->at = end;
}

/* For a field in which even quoted padding means nothing. */
void trim_field(struct field *field)
{
	char *start = skip_padding(field->text, ' ');

	field->len = unpadded_length(start, field->text + field->len - start);
	memmove(field->text, start, field->len);
	field->text[field->len] = '\0';
}

static char read_escape(struct reader *r)
{
	static const char letters[] = "\\\"nrt", meanings[] = "\\\"\n\r\t";
	const char *found = *r->at ? strchr(letters, *r->at) : NULL;
	unsigned int byte;

	if (found) {
		r->at++;
		return meanings[found - letters];
	}
	if (*r->at != 'x' || !isxdigit((unsigned char)r->at[1]) ||
	    !isxdigit((unsigned char)r->at[2]) || sscanf(r->at, "x%2x", &byte) != 1)
		bad_row(r, "a backslash must begin one of \\\\ \\\" \\n \\r \\t \\xHH");
	r->at += 3;
	return byte;
}

/* As CSV has it: a quote inside is doubled, and the field may go on over lines. */
static void read_quoted(struct reader *r, struct field *field)
{
	bool unsure = r->separator == ' ' && !r->options->separator;

	for (r->at++;;) {
		char c = *r->at++;

		if (c == '"' && *r->at != '"')
			return;
		if (c == '"') {
			r->at++;
		} else if (c == '\\' && r->options->entries) {
			c = read_escape(r);
		} else if (c == '\\' && unsure) {
			bad_row(r,
				"a backslash in quotes: --entries reads it as an escape, --separator=blank as itself");
		} else if (!c) {
			c = '\n';
			r->at = source_line(&r->source);
			if (!r->at)
				bad_row(r, "a quote is not closed");
		}
		add_bytes(r, field, &c, 1);
	}
}

/* Adds one column to @field, and stops at one of @stops or at the end. */
void read_field(struct reader *r, const char *stops, struct field *field)
{
	if (!r->options->entries)
		r->at = skip_padding(r->at, r->separator);
	if (*r->at != '"') {
		char *end = r->at + strcspn(r->at, stops);

		if (r->options->entries)
			add_bytes(r, field, r->at, end - r->at);
		else
			add_trimmed(r, field, end);
		r->at = end;
		return;
	}

	read_quoted(r, field);
	if (*r->at && !strchr(stops, *r->at))
		r->at = skip_padding(r->at, r->separator);
	if (*r->at && !strchr(stops, *r->at))
		bad_row(r, "%s follows a closing quote; a quote inside quotes is written twice",
			shown(r->at));
}

static const char *stops_for(char separator)
{
	switch (separator) {
	case ',':
		return ",";
	case ';':
		return ";";
	case '\t':
		return "\t";
	}
	return BLANKS;
}

void read_string_key(struct reader *r)
{
	bool quoted = *skip_padding(r->at, r->separator) == '"';
	char *end = strchr(r->at, '\0');

	if (r->separator != SEPARATOR_NONE) {
		read_field(r, stops_for(r->separator), &r->row.key);
		if (!r->row.key.len && !quoted)
			bad_row(r, "the first column is empty; write \"\" for the empty key");
	} else if (r->options->trim) {
		r->at = skip_padding(r->at, ' ');
		add_trimmed(r, &r->row.key, end);
	} else {
		add_bytes(r, &r->row.key, r->at, end - r->at);
		r->at = end;
	}
}

/* Where no comma or semicolon parts the columns, a # that stands alone starts a comment. */
static char *comment_in(const struct reader *r, char *text)
{
	char *hash = text;

	if (r->options->entries || r->options->no_comments || !strchr(BLANKS, r->separator))
		return strchr(text, '\0');
	for (; *(hash = strchrnul(hash, '#')); hash++)
		if ((hash == text || strchr(BLANKS, hash[-1])) &&
		    (strchr(BLANKS, hash[1]) || (hash == text && r->separator == ' ')))
			break;
	return hash;
}

/* The remaining columns, joined by spaces.  Between blanks, unquoted text stays as it is. */
void read_value(struct reader *r)
{
	const char *stops = stops_for(r->separator);
	struct field *value = &r->row.value;

	for (;;) {
		size_t before = value->len;

		r->at += strspn(r->at, stops);
		if (!r->options->entries)
			r->at = skip_padding(r->at, r->separator);
		if (*r->at != '"')
			*comment_in(r, r->at) = '\0';
		if (!*r->at)
			return;
		if (strchr(stops, *r->at))
			continue;

		add_bytes(r, value, " ", !!before);
		read_field(r, r->separator == ' ' && *r->at != '"' ? "" : stops, value);
		if (value->len == before + !!before)
			value->len = before;
	}
}
