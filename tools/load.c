// SPDX-License-Identifier: GPL-2.0
/* load: every file is read and checked, into a temporary one, before anything changes. */
#include <getopt.h>
#include <limits.h>

#include "list.h"

struct load {
	struct list_options options;
	bool replace, allow_empty, dry_run, has_key_type;
	FILE *lines;		/* for the device */
	FILE *origins;		/* a struct origin for each of those */
};

struct origin {
	const char *path;
	long line;
};

/* Return: which of the @names, a list that ends in NULL, @text is. */
static int choose(const char *option, const char *text, const char *const *names)
{
	for (int i = 0; names[i]; i++)
		if (!strcasecmp(text, names[i]))
			return i;
	fail("--%s cannot be %s; see ptreectl --help", option, shown(text));
}

static enum key_type key_type_named(const char *text)
{
	return choose("key", text, (const char *const[]){ "u64", "string", "ip", NULL });
}

static char separator_named(const char *text)
{
	static const char *const names[] = { "comma", "semicolon", "tab", "blank", "none", NULL };
	static const char separators[] = { ',', ';', '\t', ' ', SEPARATOR_NONE };

	if (strlen(text) == 1 && strchr(",;\t ", *text))
		return *text;
	return separators[choose("separator", text, names)];
}

static void take_option(struct load *load, int option)
{
	static const char *const seconds[] = { "value", "to", "mask", NULL };
	struct list_options *options = &load->options;

	load->replace |= option == 'r';
	load->allow_empty |= option == 'a';
	load->dry_run |= option == 'n';
	load->has_key_type |= option == 'k';
	options->header |= option == 'H';
	options->no_comments |= option == 'C';
	options->trim |= option == 't';
	options->entries |= option == 'E';

	if (option == 'k')
		options->key_type = key_type_named(optarg);
	else if (option == 'e')
		options->encoding = optarg;
	else if (option == 's' || option == 'E')
		options->separator = option == 'E' ? ' ' : separator_named(optarg);
	else if (option == '2')
		options->second = choose("second", optarg, seconds);
}

static void read_options(struct load *load, int argc, char **argv)
{
	static const struct option options[] = {
		{ "replace", no_argument, NULL, 'r' },
		{ "allow-empty", no_argument, NULL, 'a' },
		{ "dry-run", no_argument, NULL, 'n' },
		{ "key", required_argument, NULL, 'k' },
		{ "encoding", required_argument, NULL, 'e' },
		{ "separator", required_argument, NULL, 's' },
		{ "second", required_argument, NULL, '2' },
		{ "header", no_argument, NULL, 'H' },
		{ "no-comments", no_argument, NULL, 'C' },
		{ "trim", no_argument, NULL, 't' },
		{ "entries", no_argument, NULL, 'E' },
		{}
	};
	int option;

	load->options.second = SECOND_UNKNOWN;
	while ((option = next_option(argc, argv, "", options)) != -1)
		take_option(load, option);
	need_operands(argc, argv, 2, INT_MAX);
	/* An empty file is what a failed download leaves. */
	load->options.needs_entries = load->replace && !load->allow_empty;
}

static void find_key_type(struct load *load, const char *tree)
{
	enum key_type key_type;

	if (load->dry_run && load->has_key_type)
		return;
	need_tree(tree);
	key_type = key_type_named(tree_attribute(tree, "key_type") ?: "");
	if (load->has_key_type && key_type != load->options.key_type)
		fail("%s has other keys than --key says", tree);
	load->options.key_type = key_type;
}

static void take_row(const struct row *row, void *ctx)
{
	struct origin origin = { row->path, row->line };
	struct load *load = ctx;

	for (size_t n = print_row(load->lines, row, &load->options); n; n--)
		fwrite_unlocked(&origin, sizeof(origin), 1, load->origins);
}

/* The module ran out of something.  Its line 1 was the "load". */
static void report_refusal(const struct load *load, const struct device *device)
{
	struct origin origin;

	if (device->line < 2 ||
	    fseeko(load->origins, (device->line - 2) * sizeof(origin), SEEK_SET) ||
	    fread(&origin, sizeof(origin), 1, load->origins) != 1)
		fail("%s", device->reason);
	fail_at(origin.path, origin.line, "%s; %s", device->reason,
		load->replace ? "nothing was changed" : "the rows before this one are loaded");
}

static void store(struct load *load, struct device *device, const char *tree)
{
	const char *filled = load->replace ? aside_create(tree, tree_settings(tree)) : tree;
	char *start = format("load %s\n", filled);

	if (device_write(device, start, strlen(start)) || device_feed(device, load->lines, tree))
		report_refusal(load, device);
	if (load->replace)
		asides_commit();
}

int run_load(int argc, char **argv)
{
	struct load load = {};
	struct device device;
	const char *tree;

	read_options(&load, argc, argv);
	tree = argv[optind++];
	if (!load.dry_run)
		device_open(&device);
	find_key_type(&load, tree);

	load.lines = temp_file();
	load.origins = temp_file();
	for (; optind < argc; optind++)
		read_rows(argv[optind], &load.options, take_row, &load);
	progress_end();
	finish_writing(load.lines, "a temporary file");

	if (load.dry_run) {
		rewind(load.lines);
		copy_stream(load.lines, "a temporary file", stdout);
	} else {
		store(&load, &device, tree);
	}
	return 0;
}
