// SPDX-License-Identifier: GPL-2.0
/*
 * The benchmark's part in user space.  Both forms print samples as bench.c does.
 *
 *	run module FILE [PARAMETERS]	loads the benchmark, with two LPM tries to call
 *	run device NAME FILE KEYS	times writing a file of commands to /dev/ptree
 */
#include <err.h>
#include <fcntl.h>
#include <linux/bpf.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static char buffer[128 << 10];

static int create_trie(unsigned int address_bytes)
{
	union bpf_attr attr = {
		.map_type = BPF_MAP_TYPE_LPM_TRIE,
		.key_size = 4 + address_bytes,
		.value_size = sizeof(void *),
		.max_entries = 1 << 24,
		.map_flags = BPF_F_NO_PREALLOC,
	};
	int fd = syscall(SYS_bpf, BPF_MAP_CREATE, &attr, sizeof(attr));

	if (fd < 0)
		err(1, "cannot create an LPM trie");
	return fd;
}

static int must_open(const char *path, int flags)
{
	int fd = open(path, flags);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

static void run_module(const char *path, const char *parameters)
{
	ssize_t n;
	int fd;

	snprintf(buffer, sizeof(buffer), "lpm_fds=%d,%d %s", create_trie(4), create_trie(16),
		 parameters);
	if (syscall(SYS_finit_module, must_open(path, O_RDONLY), buffer, 0))
		err(1, "%s %s", path, parameters);

	fd = must_open("/sys/kernel/debug/ptree_bench", O_RDONLY);
	while ((n = read(fd, buffer, sizeof(buffer))) > 0)
		fwrite(buffer, 1, n, stdout);
	close(fd);
	if (syscall(SYS_delete_module, "ptree_bench", 0))
		err(1, "cannot unload the benchmark");
}

static long long now(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000000000LL + t.tv_nsec;
}

static void run_device(const char *name, const char *path, const char *keys)
{
	int from = must_open(path, O_RDONLY), device = must_open("/dev/ptree", O_RDWR);
	long long start = now();
	ssize_t n;

	while ((n = read(from, buffer, sizeof(buffer))) > 0) {
		if (write(device, buffer, n) != n)
			err(1, "%s", name);
		while (read(device, buffer, sizeof(buffer)) > 0)
			;
	}
	printf("device %s patricia %lld %s\n", name, now() - start, keys);
}

int main(int argc, char **argv)
{
	if ((argc == 3 || argc == 4) && !strcmp(argv[1], "module"))
		run_module(argv[2], argc == 4 ? argv[3] : "");
	else if (argc == 5 && !strcmp(argv[1], "device"))
		run_device(argv[2], argv[3], argv[4]);
	else
		errx(2, "usage: run module FILE [PARAMETERS] | run device NAME FILE KEYS");
	return 0;
}
