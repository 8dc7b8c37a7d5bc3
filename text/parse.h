/* SPDX-License-Identifier: GPL-2.0 */
/* Reading words, keys, values and settings from a line.  The line is changed in place. */
#ifndef _PTREE_PARSE_H
#define _PTREE_PARSE_H

#include "error.h"
#include "named/named.h"

/* What is left of a line.  The byte at @end may be written to. */
struct ptree_line {
	char *at;
	char *end;
	struct ptree_reason *why;
};

/* Unquoted, and with a NUL after it; there may be more inside. */
struct ptree_word {
	char *text;
	size_t len;
};

int ptree_line_start(struct ptree_line *line, char *text, size_t len, bool may_have_bom,
		     struct ptree_reason *why);
bool ptree_line_done(struct ptree_line *line);
bool ptree_word_is(const struct ptree_word *word, const char *name);

static inline const char *ptree_show_word(struct ptree_line *line, const struct ptree_word *word)
{
	return ptree_show(line->why, word->text, word->len);
}

int ptree_parse_end(struct ptree_line *line);
int ptree_parse_word(struct ptree_line *line, const char *what, struct ptree_word *word);
bool ptree_parse_option(struct ptree_line *line, const char *name);
int ptree_parse_name(struct ptree_line *line, const char **name);
int ptree_parse_number(struct ptree_line *line, u64 *number);
int ptree_parse_key(struct ptree_line *line, enum ptree_key_type type, struct ptree_key *key);
int ptree_parse_lowest_key(struct ptree_line *line, enum ptree_key_type type,
			   struct ptree_key *key);
int ptree_parse_value(struct ptree_line *line, struct ptree_word *value);
int ptree_parse_settings(struct ptree_line *line, struct ptree_settings *settings);

#endif /* _PTREE_PARSE_H */
