// SPDX-License-Identifier: GPL-2.0
/* Many processes at once.  The kernel's own checkers judge much of this. */
#include <sys/syscall.h>

#include "devtest.h"

#define WRITERS		8
#define BOTH_KEYS	200

static const char *const names[] = { "a", "b", "patricia" };

static void start_child(void (*run)(double until), double until)
{
	long seed = random();

	if (fork())
		return;
	srandom(seed);
	run(until);
	exit(0);
}

/* What losing a race with a destroy, a swap or an unload looks like. */
static void expect_lost_race(int error)
{
	expect(!error || error == ENOENT || error == EEXIST || error == ENODEV || error == EIO ||
	       error == ESTALE || error == ENXIO, "errno %d", error);
}

/* T is a tree and K a key. */
static void write_commands(int fd)
{
	static const char *const commands[] = {
		"create T patricia", "create T patricia", "destroy T", "clear T", "swap T T",
		"load T", "put T K x", "put T K", "put T K x", "delete T K", "range T 0 K",
		"get T K K",
	};
	bool loading = false;

	for (int i = 0; i < 20; i++) {
		char line[64], *at = line;

		for (const char *c = loading ? "K y" : PICK(commands); *c; c++)
			at += *c == 'T' ? sprintf(at, "%s", PICK(names)) :
			      *c == 'K' ? sprintf(at, "%ld", random() % 500) :
					  sprintf(at, "%c", *c);
		loading |= !strncmp(line, "load", 4);
		expect_lost_race(try_line(fd, "%s", line));
	}
}

static void write_sysfs(void)
{
	char path[64];
	int fd;

	sprintf(path, SYSFS "/trees/%s/%s", PICK(names), random() % 2 ? "insert" : "delete");
	fd = open(path, O_WRONLY);
	expect_lost_race(fd < 0 ? errno : 0);
	for (int i = 0; fd >= 0 && i < 50; i++)
		expect_lost_race(try_line(fd, "%ld", random() % 500));
	close(fd);
}

/* For a part of each second nobody opens the device or a dump, so that rmmod can get in. */
static bool is_quiet_time(void)
{
	return now() - (long)now() > 0.55;
}

static void keep_writing(double until)
{
	while (now() < until) {
		int fd = is_quiet_time() ? -1 : open(DEVICE, O_RDWR);

		if (fd >= 0)
			write_commands(fd);
		close(fd);
		write_sysfs();
		usleep(5000);
	}
}

static void keep_half_reading(double until)
{
	static const char *const dumps[] = { "entries", "nodes", "tree", "dot", "check" };

	for (; now() < until; usleep(5000)) {
		char path[64], start[8] = "";
		const char *dump = PICK(dumps);
		int fd;

		sprintf(path, DEBUGFS "/%s/%s", PICK(names), dump);
		fd = is_quiet_time() ? -1 : open(random() % 5 ? path : DEVICE, O_RDONLY);
		if (fd < 0)
			continue;
		expect_lost_race(read(fd, start, sizeof(start) - 1) < 0 ? errno : 0);
		expect(strncmp(start, "broken", 6), "%s", path);
		usleep(random() % 30000);
		if (random() % 2)
			expect_lost_race(read_all(fd) ? 0 : errno);
		close(fd);
	}
}

static bool reload(int module)
{
	if (syscall(SYS_delete_module, "ptree", O_NONBLOCK)) {
		expect(errno == EWOULDBLOCK, "%m");
		return false;
	}
	expect(!syscall(SYS_finit_module, module, "", 0), "%m");
	return true;
}

void race_lifetimes(const long *args)
{
	int unloads = 0, refusals = 0, module = open("ptree.ko", O_RDONLY);
	double until = now() + args[0];

	for (int i = 0; i < WRITERS; i++)
		start_child(keep_writing, until);
	start_child(keep_half_reading, until);
	start_child(keep_half_reading, until);
	for (; now() < until || !unloads; usleep(20000)) {
		if (!reload(module)) {
			refusals++;
			continue;
		}
		unloads++;
		usleep(600000);
	}
	wait_for_children();
	expect(refusals, "rmmod never met an open file");
	printf("# unloads among writers: %d\n# unloads refused for an open file: %d\n", unloads,
	       refusals);
}

/* Every key is there, and all have the value of one generation. */
static void expect_one_generation(const char *answers)
{
	long generation = atol(strchrnul(answers, ' '));

	for (int key = 0; key < BOTH_KEYS; key++) {
		char line[32];
		int len = sprintf(line, "%d %ld\n", key, generation);

		expect(!strncmp(answers, line, len), "%.20s in place of %s", answers, line);
		answers += len;
	}
}

static void keep_asking(double until)
{
	char keys[8 * BOTH_KEYS], *at = keys;
	int fd = open_device();
	long reads = 0;

	for (int key = 0; key < BOTH_KEYS; key++)
		at += sprintf(at, " %d", key);
	for (; now() < until; reads += BOTH_KEYS) {
		const char *answers;

		if (random() % 3) {
			run_line(fd, random() % 2 ? "get a%s" : "range a 0 999", keys);
			answers = read_all(fd);
		} else {
			answers = read_file(DEBUGFS "/a/entries");
		}
		expect(answers || errno == ESTALE, "%m");
		if (answers)
			expect_one_generation(answers);
	}
	printf("# keys read across swaps: %ld\n", reads);
}

static void replace(int fd, long generation)
{
	for (int key = 0; key < BOTH_KEYS; key++)
		run_line(fd, "put b %d %ld", key, generation);
	run_line(fd, "swap a b\n%s", generation % 2 ? "clear b" : "delete b 7\ndelete b 150");
}

/* The second argument picks a B-tree. */
void race_swap(const long *args)
{
	const char *kind = args[1] ? "btree" : "patricia";
	double until = now() + args[0];
	int fd = open_device();
	long generation = 1;

	run_line(fd, "create a %s\ncreate b %s", kind, kind);
	replace(fd, generation);
	start_child(keep_asking, until);
	start_child(keep_asking, until);
	while (now() < until)
		replace(fd, ++generation);
	wait_for_children();
	run_line(fd, "destroy a\ndestroy b");
	printf("# swaps among readers: %ld\n", generation);
}

static void keep_replacing_values(double until)
{
	char value[4097] = "";
	int fd = open_device();

	memset(value, 'v', sizeof(value) - 1);
	while (now() < until)
		run_line(fd, "put btree234 %ld %s", random() % 64, value);
}

/* Prints the most memory that waited for a grace period. */
void flood(const long *args)
{
	double until = now() + args[0];
	long most = 0;

	start_child(keep_replacing_values, until);
	start_child(keep_replacing_values, until);
	for (; now() < until; usleep(20000)) {
		long bytes = atol(read_file(SYSFS "/retired_bytes"));

		most = bytes > most ? bytes : most;
	}
	wait_for_children();
	printf("%ld\n", most);
}
