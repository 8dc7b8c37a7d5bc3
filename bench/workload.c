// SPDX-License-Identifier: GPL-2.0
/* The keys and queries, the same for every subject.  bench/prepare.py writes the files. */
#include <linux/kernel_read_file.h>
#include <linux/prandom.h>
#include <linux/slab.h>
#include <linux/sort.h>
#include <linux/vmalloc.h>

#include "bench.h"

/* A small workload repeats its queries, each time in a new order, to this many. */
#define QUERIES_MIN	1000000

/* A file of routes: the sorted table, then queries with the index of their answer. */
struct route {
	u8 addr[16];
	u8 len;
	u8 ipv6;
	u16 is_query;
	s32 answer;
};

static struct rnd_state random;

/* Even, so that the XArray and the maple tree take it for a pointer. */
static void *value_for(size_t index)
{
	return (void *)(SZ_64K + 8 * index);
}

static int task_alloc(struct task *task, size_t n)
{
	task->n = n;
	task->keys = vzalloc(array_size(n, sizeof(*task->keys)));
	task->values = vzalloc(array_size(n, sizeof(*task->values)));
	return task->keys && task->values ? 0 : -ENOMEM;
}

static int compare_numbers(const void *a, const void *b)
{
	u64 x = ((const struct ptree_key *)a)->num, y = ((const struct ptree_key *)b)->num;

	return (x > y) - (x < y);
}

static int make_numbers(struct workload *w, size_t n)
{
	int err = task_alloc(&w->sorted, n);
	size_t i;

	for (i = 0; !err && i < n; i++) {
		u64 high = prandom_u32_state(&random);

		w->sorted.keys[i] = ptree_key_u64(w->dense ? i :
						  high << 32 | prandom_u32_state(&random));
	}
	if (!err)
		sort(w->sorted.keys, n, sizeof(*w->sorted.keys), compare_numbers, NULL);
	return err;
}

static ssize_t read_file(struct workload *w, const char *dir)
{
	char *path = kasprintf(GFP_KERNEL, "%s/%s", dir, w->name);
	ssize_t size;

	if (!path)
		return -ENOMEM;
	size = kernel_read_file_from_path(path, 0, &w->file, INT_MAX, NULL, READING_UNKNOWN);
	kfree(path);
	return size;
}

/* One a line, sorted. */
static int make_strings(struct workload *w, size_t size)
{
	const char *at = w->file, *end = at + size, *newline;
	size_t i, n = 0;
	int err;

	for (i = 0; i < size; i++)
		n += at[i] == '\n';
	err = task_alloc(&w->sorted, n);
	for (i = 0; !err && (newline = memchr(at, '\n', end - at)); at = newline + 1)
		w->sorted.keys[i++] = ptree_key_string(at, newline - at);
	return err;
}

static int make_routes(struct workload *w, size_t size)
{
	size_t i, routes = 0, n = size / sizeof(struct route);
	const struct route *all = w->file;
	int err;

	while (routes < n && !all[routes].is_query)
		routes++;
	err = task_alloc(&w->sorted, routes) ?: task_alloc(&w->query, n - routes);
	for (i = 0; !err && i < n; i++) {
		struct ptree_key *key = i < routes ? w->sorted.keys + i :
						     w->query.keys + i - routes;

		*key = ptree_key_ipv6((const struct in6_addr *)all[i].addr, all[i].len);
		key->ipv6 = all[i].ipv6;
		if (i >= routes && all[i].answer >= 0)
			w->query.values[i - routes] = value_for(all[i].answer);
	}
	return err;
}

/* So that reading a query is not a cache miss of its own, nor warms the stored key. */
static int lay_out_strings(struct task *task, u8 **copy)
{
	size_t i, size = 0;
	u8 *at;

	for (i = 0; i < task->n; i++)
		size += task->keys[i].len;
	*copy = vmalloc(size);
	if (!*copy)
		return -ENOMEM;
	for (i = 0, at = *copy; i < task->n; at += task->keys[i++].len)
		task->keys[i].str = memcpy(at, task->keys[i].str, task->keys[i].len);
	return 0;
}

static int shuffled(const struct workload *w, struct task *task, size_t passes, u8 **strings)
{
	size_t i, j, n = w->sorted.n;
	int err = task_alloc(task, passes * n);

	for (i = 0; !err && i < task->n; i++) {
		j = i - reciprocal_scale(prandom_u32_state(&random), i % n + 1);
		task->keys[i] = task->keys[j];
		task->values[i] = task->values[j];
		task->keys[j] = w->sorted.keys[i % n];
		task->values[j] = w->sorted.values[i % n];
	}
	cond_resched();
	return err ?: w->key_type == PTREE_KEY_STRING ? lay_out_strings(task, strings) : 0;
}

static int make_keys(struct workload *w, const char *dir)
{
	ssize_t size;

	w->dense = !strcmp(w->name, "u64-dense");
	if (!strcmp(w->name, "u64-10k"))
		return make_numbers(w, 10000);
	if (!strcmp(w->name, "u64-1m") || w->dense)
		return make_numbers(w, 1000000);

	w->key_type = str_has_prefix(w->name, "routes") ? PTREE_KEY_IP : PTREE_KEY_STRING;
	size = read_file(w, dir);
	if (size < 0)
		return size;
	return w->key_type == PTREE_KEY_IP ? make_routes(w, size) : make_strings(w, size);
}

/* Needs workload_free() even after an error. */
int workload_make(struct workload *w, const char *name, const char *dir)
{
	size_t i;
	int err;

	*w = (struct workload){ .name = name };
	prandom_seed_state(&random, 1);
	err = make_keys(w, dir);
	if (err || !w->sorted.n)
		return err ?: -ENODATA;

	for (i = 0; i < w->sorted.n; i++)
		w->sorted.values[i] = value_for(i);
	if (!w->query.n)
		err = shuffled(w, &w->query, max_t(size_t, 1, QUERIES_MIN / w->sorted.n),
			       &w->strings[0]);
	return err ?: shuffled(w, &w->insert, 1, &w->strings[1]) ?:
	       shuffled(w, &w->delete, 1, &w->strings[2]);
}

void workload_free(struct workload *w)
{
	struct task *tasks[] = { &w->insert, &w->query, &w->delete, &w->sorted };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(tasks); i++) {
		vfree(tasks[i]->keys);
		vfree(tasks[i]->values);
	}
	for (i = 0; i < ARRAY_SIZE(w->strings); i++)
		vfree(w->strings[i]);
	vfree(w->file);
}
