// SPDX-License-Identifier: GPL-2.0
/* Finding out how a list is laid out, and which of its rows are data. */
#include "fields.h"

#define SEPARATORS	"\t,;"
#define NOTICES_MAX	5

#define MAY_BE_GROUPED \
	"a comma may group digits or part columns here: take the grouping out, or say --separator=comma"
#define MAY_BE_LENGTHS \
	"the second column may be prefix lengths: say --second=mask if so, or else --second=value"

struct list {
	struct reader reader;
	long rows;		/* of data so far */
	long titles;		/* rows passed over above the first */
	long first_title;
	char first_separator;
	struct doubt doubt;	/* a column of prefix lengths, or digits in groups */
	bool first_lacks_value, has_numbers_as_titles;
	bool told_of_comments, told_of_blanks, told_of_title;
};

static bool is_comment(const struct list_options *options, const char *line)
{
	line += strspn(line, BLANKS);
	if (options->no_comments)
		return false;
	return *line == '#' || *line == ';' ||
	       (options->key_type != KEY_STRING && !strncmp(line, "//", 2));
}

/* A spreadsheet writes an empty row as separators, or as empty quotes. */
static bool is_empty(const struct list *list, char *line)
{
	const struct reader *r = &list->reader;
	bool strings = r->options->key_type == KEY_STRING;

	line = skip_padding(line, ' ');
	if (strings && (r->separator == SEPARATOR_NONE || r->separator == ' '))
		return !*line;
	return !line[strspn(line, strings ? BLANKS ",;" : BLANKS ",;\"")];
}

/* Counts the rows, and those that have each separator outside quotes. */
struct survey {
	long rows, quoted, with[sizeof(SEPARATORS) - 1], first_line;
};

static struct survey survey_rows(struct reader *r)
{
	struct survey survey = {};
	char *line;

	while ((line = source_line(&r->source))) {
		bool seen[ARRAY_SIZE(survey.with)] = {}, in_quotes = false;

		if (!line[strspn(line, BLANKS ",;")] || is_comment(r->options, line))
			continue;
		survey.first_line = survey.first_line ?: r->source.line;
		survey.rows++;
		survey.quoted += line[0] == '"';
		for (const char *at = line + strspn(line, BLANKS); *at; at++) {
			in_quotes ^= *at == '"';
			/* A tab at the end of a line is only untidy. */
			if (!in_quotes && strchr(SEPARATORS, *at) &&
			    (*at != '\t' || at[strspn(at, BLANKS)]))
				seen[strchr(SEPARATORS, *at) - SEPARATORS] = true;
		}
		for (size_t i = 0; i < ARRAY_SIZE(seen); i++)
			survey.with[i] += seen[i];
	}
	source_rewind(&r->source);
	return survey;
}

/* Any text can be a key, so here only the whole file, or its name, can tell. */
static char separator_of_strings(struct reader *r)
{
	const char *ending = strrchr(r->source.path, '.') ?: "";
	struct survey s = survey_rows(r);
	long tabs = s.with[0], commas = s.with[1], semicolons = s.with[2];
	long most = commas > semicolons ? commas : semicolons;
	bool is_csv = !strcasecmp(ending, ".csv") || (s.quoted && s.quoted == s.rows && most);

	if (!strcasecmp(ending, ".tsv") || (tabs && (!is_csv || tabs >= most)))
		return '\t';
	if (is_csv && (commas != semicolons || !most))
		return commas >= semicolons ? ',' : ';';
	if (is_csv)
		fail_at(r->source.path, s.first_line,
			"the rows have both commas and semicolons: say --separator=comma or --separator=semicolon");
	if (2 * most > s.rows)
		fail_at(r->source.path, s.first_line,
			"most rows have a %1$s: say --separator=%1$s for columns, or --separator=none if each line is one key",
			commas >= semicolons ? "comma" : "semicolon");
	if (2 * s.quoted > s.rows)
		fail_at(r->source.path, s.first_line,
			"most rows start with a quote: say --separator=comma for CSV, or --separator=none if quotes are part of the keys");
	return SEPARATOR_NONE;
}

/* No number or address holds a separator, so each row's is whatever follows its key. */
static void find_separator(struct reader *r)
{
	char *next = skip_padding(r->at, ' ');

	if (r->options->separator)
		r->separator = r->options->separator;
	else if (*next == ',' || *next == ';')
		r->separator = *next;
	else
		r->separator = memchr(r->at, '\t', next - r->at) ? '\t' : ' ';
}

/* Is "1,234" one number?  It may be if a comma is not what parts the other columns. */
static void refuse_grouped_number(struct list *list)
{
	struct reader *r = &list->reader;
	bool grouped = *r->at == ',' && strspn(r->at + 1, DIGITS) == 3;
	const char *after = r->at + strspn(r->at, "," DIGITS);

	if (r->options->separator || !*skip_padding(r->at, ' '))
		return;
	list->first_separator = list->first_separator ?: r->separator;
	if ((list->first_separator == ',') != (r->separator == ',') ||
	    (grouped && *after && strchr(";\t", *after)))
		bad_row(r, MAY_BE_GROUPED);
	if (grouped && r->row.key.len <= 3 && strchr(BLANKS, *after))
		add_doubt(&list->doubt, &r->row, r->at[1] == '0');
}

static void read_number_or_address(struct list *list)
{
	struct reader *r = &list->reader;
	char given = r->options->separator, only[] = { given, '\0' };

	r->separator = given;
	read_field(r, !given ? BLANKS ",;" : given == ' ' ? BLANKS : only, &r->row.key);
	trim_field(&r->row.key);
	if (r->options->key_type == KEY_IP && !r->options->entries)
		join_words(r);
	find_separator(r);
	if (r->options->key_type == KEY_U64)
		refuse_grouped_number(list);
	else if (!r->options->entries)
		join_second_column(r, &list->doubt);
}

static bool is_title(const struct list *list, char *line)
{
	const struct list_options *options = list->reader.options;
	char *start = line + strspn(line, BLANKS ",;");

	if (list->rows)
		return false;
	if (options->header && !list->titles)
		return true;
	start = skip_padding(start + (*start == '"'), ' ');
	return options->key_type != KEY_STRING && !looks_like_key(options->key_type, start) &&
	       !(options->second == SECOND_TO && looks_like_key(KEY_U64, start));
}

static void pass_over_title(struct list *list, const char *line)
{
	const struct source *source = &list->reader.source;

	if (source->line == 1 && !strcmp(line, "format 1"))
		fail_at(source->path, 1, "this is a save, which ptreectl restore takes");
	list->first_title = list->first_title ?: source->line;
	list->has_numbers_as_titles |= looks_like_key(KEY_U64, line + (*line == '"'));
	if (++list->titles <= NOTICES_MAX)
		remark(source, source->line, "passed over %s as a title or header", shown(line));
}

/* Any text can be a string key, so there what looks like a mistake only gets a notice. */
static void tell_once(struct list *list, bool *told, const char *message)
{
	const struct reader *r = &list->reader;

	if (!*told && r->options->key_type == KEY_STRING && !r->options->entries)
		remark(&r->source, r->source.line, "%s", message);
	*told = true;
}

static bool is_data(struct list *list, char *line)
{
	if (is_empty(list, line))
		return false;
	if (is_comment(list->reader.options, line)) {
		tell_once(list, &list->told_of_comments,
			  "rows that start with # or ; are passed over; --no-comments keeps them");
		return false;
	}
	if (!is_title(list, line))
		return true;
	pass_over_title(list, line);
	return false;
}

static void read_row(struct list *list, char *line)
{
	struct reader *r = &list->reader;
	struct field *key = &r->row.key;

	r->at = line;
	r->row.line = r->source.line;
	key->len = 0;
	key->text[0] = '\0';
	r->row.value.len = 0;
	if (r->options->key_type == KEY_STRING)
		read_string_key(r);
	else
		read_number_or_address(list);
	read_value(r);

	if (r->separator == SEPARATOR_NONE && key->len &&
	    (strchr(BLANKS, key->text[0]) || strchr(BLANKS, key->text[key->len - 1])))
		tell_once(list, &list->told_of_blanks,
			  "a key starts or ends with a blank, which is kept; --trim takes it off");
	if (!list->rows)
		list->first_lacks_value = !r->row.value.len;
	else if (list->rows == 1 && list->first_lacks_value && r->row.value.len)
		tell_once(list, &list->told_of_title,
			  "the row before has one column, and is loaded; if it is a title, say --header");
	if (!list->rows++ && list->titles > NOTICES_MAX)
		remark(&r->source, r->row.line, "the data starts here, after %ld such rows",
		       list->titles);
}

/* A spreadsheet may name the separator in a first line, "sep=;". */
static bool read_sep_line(struct reader *r)
{
	const char *line = source_line(&r->source) ?: "";

	if (r->separator == SEPARATOR_NONE || strlen(line) != 5 || strncasecmp(line, "sep=", 4) ||
	    !strchr(SEPARATORS, line[4])) {
		source_rewind(&r->source);
		return false;
	}
	r->separator = r->separator ?: line[4];
	return true;
}

static void report_no_rows(const struct list *list)
{
	const struct list_options *options = list->reader.options;
	const struct source *source = &list->reader.source;

	if (list->titles > options->header)
		fail_at(source->path, list->first_title,
			"no row starts with %s, and the key must be the first column%s",
			options->key_type == KEY_IP ? "an address" : "a number",
			list->has_numbers_as_titles ? "; --second=to takes ranges as numbers" : "");
	if (options->needs_entries)
		fail_at(source->path, source->line ?: 1,
			"the file has no entries, so nothing was changed; --allow-empty accepts it");
	remark(source, source->line ?: 1, "the file has no entries");
}

void read_rows(const char *path, const struct list_options *options, row_fn take, void *ctx)
{
	struct list list = { .reader = { .options = options, .row.path = path } };
	struct reader *r = &list.reader;
	char *line;

	source_open(&r->source, path, options->encoding);
	r->separator = options->separator;
	if (!read_sep_line(r) && !r->separator && options->key_type == KEY_STRING)
		r->separator = separator_of_strings(r);

	while ((line = source_line(&r->source))) {
		if (!is_data(&list, line))
			continue;
		read_row(&list, line);
		take(&r->row, ctx);
	}
	if (!list.rows)
		report_no_rows(&list);
	if (list.doubt.suggested && list.doubt.rows == list.rows)
		fail_at(path, list.doubt.first_line,
			options->key_type == KEY_IP ? MAY_BE_LENGTHS : MAY_BE_GROUPED);
	fclose(r->source.text);
}
