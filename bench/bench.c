// SPDX-License-Identifier: GPL-2.0
/*
 * Runs one workload when it is loaded, and leaves a line for each sample in
 * debugfs: WORKLOAD OPERATION SUBJECT TOTAL KEYS, where TOTAL is nanoseconds or
 * bytes.  A wrong answer fails the load with EBADMSG.
 */
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/vmstat.h>

#include "bench.h"

static char *workload = "u64-1m";
module_param(workload, charp, 0);
MODULE_PARM_DESC(workload, "u64-10k, u64-1m, u64-dense, scaling, or a file in dir");

static char *dir = ".";
module_param(dir, charp, 0);
MODULE_PARM_DESC(dir, "Where the files of bench/prepare.py are");

static unsigned int rounds = 5;
module_param(rounds, uint, 0);
MODULE_PARM_DESC(rounds, "Samples of each figure");

/* A scan starts again from a key this often, to let go of RCU. */
#define SCAN_STRIDE	4096

static const struct subject *const subjects[] = {
	&patricia_subject, &rbtree_subject, &btree234_subject, &maple_subject,
	&btree_subject, &rhashtable_subject, &xarray_subject, &lpm_trie_subject,
};

static char results[SZ_128K];
static struct debugfs_blob_wrapper blob = { .data = results };
static struct dentry *results_file;

void bench_print(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	blob.size += vscnprintf(results + blob.size, sizeof(results) - blob.size, fmt, args);
	va_end(args);
}

/* Waits for deferred frees, so that the writes which caused them pay. */
static void settle(const struct subject *subject)
{
	if (subject->settle)
		subject->settle();
	rcu_barrier();
}

/* The per-CPU lists hold free pages that NR_FREE_PAGES leaves out. */
static long free_pages_in(struct zone *zone)
{
	long pages = zone_page_state(zone, NR_FREE_PAGES);
	int cpu;

	for_each_online_cpu(cpu)
		pages += per_cpu_ptr(zone->per_cpu_pageset, cpu)->count;
	return pages;
}

/* As the page allocator counts them, so that slabs, their waste and tables all show. */
static long free_bytes(void)
{
	long pages = 0;
	int node, i;

	/* BPF's allocator and vfree() finish in the background. */
	msleep(200);
	rcu_barrier();
	for_each_online_node(node)
		for (i = 0; i < MAX_NR_ZONES; i++)
			if (populated_zone(&NODE_DATA(node)->node_zones[i]))
				pages += free_pages_in(&NODE_DATA(node)->node_zones[i]);
	return pages << PAGE_SHIFT;
}

static size_t run_reads(const struct subject *subject, enum operation op, const struct task *task)
{
	size_t at, wrong = 0, stride = op == OP_SCAN ? SCAN_STRIDE : STRIDE;

	for (at = 0; at < task->n; at += stride) {
		rcu_read_lock();
		wrong += subject->run[op](task, at, min(stride, task->n - at));
		rcu_read_unlock();
		cond_resched();
	}
	return wrong;
}

static size_t run_writes(const struct subject *subject, enum operation op, const struct task *task)
{
	size_t at, wrong = 0;

	for (at = 0; at < task->n; at += STRIDE) {
		wrong += subject->run[op](task, at, min_t(size_t, STRIDE, task->n - at));
		cond_resched();
	}
	settle(subject);
	return wrong;
}

static int time_task(const struct workload *w, const struct subject *subject, enum operation op,
		     const char *name, const struct task *task)
{
	size_t wrong;
	u64 ns;

	if (!subject->run[op])
		return 0;
	ns = ktime_get_ns();
	if (op == OP_INSERT || op == OP_DELETE)
		wrong = run_writes(subject, op, task);
	else
		wrong = run_reads(subject, op, task);
	ns = ktime_get_ns() - ns;
	if (wrong) {
		pr_err("ptree_bench: %s %s %s: %zu wrong\n", w->name, name, subject->name, wrong);
		return -EBADMSG;
	}
	bench_print("%s %s %s %llu %zu\n", w->name, name, subject->name, ns, task->n);
	return 0;
}

/* Only its first round can @weigh a subject: later ones reuse slabs that were kept. */
static int run_subject(const struct workload *w, const struct subject *subject, bool weigh)
{
	const char *query = w->key_type == PTREE_KEY_IP ? "match" : "lookup";
	long before = weigh ? free_bytes() : 0;
	int err = subject->create(w);

	if (err)
		return err;
	err = time_task(w, subject, OP_INSERT, "insert", &w->insert);
	if (weigh)
		bench_print("%s bytes %s %ld %zu\n", w->name, subject->name, before - free_bytes(),
			    w->insert.n);
	err = err ?: time_task(w, subject, OP_QUERY, query, &w->query) ?:
	      time_task(w, subject, OP_BATCH, "batch", &w->query) ?:
	      time_task(w, subject, OP_SCAN, "scan", &w->sorted) ?:
	      time_task(w, subject, OP_DELETE, "delete", &w->delete);
	subject->destroy();
	settle(subject);
	return err;
}

static int run_workload(void)
{
	const struct subject *subject;
	unsigned int round, i;
	struct workload w;
	int err = workload_make(&w, workload, dir);

	/* Each round starts with another subject. */
	for (round = 0; round < rounds; round++) {
		for (i = 0; !err && i < ARRAY_SIZE(subjects); i++) {
			subject = subjects[(round + i) % ARRAY_SIZE(subjects)];
			if (subject->suits(&w))
				err = run_subject(&w, subject, !round);
		}
	}
	workload_free(&w);
	return err;
}

static int __init bench_init(void)
{
	int err = strcmp(workload, "scaling") ? run_workload() : bench_scaling(rounds);

	if (!err)
		results_file = debugfs_create_blob("ptree_bench", 0400, NULL, &blob);
	return err;
}

static void __exit bench_exit(void)
{
	debugfs_remove(results_file);
}

module_init(bench_init);
module_exit(bench_exit);

MODULE_DESCRIPTION("ptree against the kernel's own maps");
MODULE_LICENSE("GPL");
