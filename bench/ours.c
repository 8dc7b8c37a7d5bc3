// SPDX-License-Identifier: GPL-2.0
/* ptree's trees, through their exported functions alone. */
#include <linux/module.h>
#include <ptree/btree234.h>
#include <ptree/ptree.h>

#include "bench.h"

static unsigned int max_keys = BTREE234_FASTEST_KEYS;
module_param(max_keys, uint, 0);
MODULE_PARM_DESC(max_keys, "The order of the subject named btree");

static struct ptree patricia;
static struct btree234 btree;
static void *answers[STRIDE];

static bool suits_all(const struct workload *w)
{
	return true;
}

static bool suits_btree(const struct workload *w)
{
	return w->key_type != PTREE_KEY_IP;
}

static size_t wrong_answers(const struct task *task, size_t at, size_t n)
{
	void **answer = answers;

	return COUNT_WRONG(task, at, n, *answer++ == value);
}

static int patricia_create(const struct workload *w)
{
	ptree_init(&patricia, w->key_type);
	return 0;
}

static void patricia_destroy(void)
{
	ptree_destroy(&patricia, NULL, NULL);
}

static size_t patricia_insert(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, !ptree_insert(&patricia, key, value, GFP_KERNEL));
}

static size_t patricia_query(const struct task *task, size_t at, size_t n)
{
	if (patricia.key_type == PTREE_KEY_U64)
		return COUNT_WRONG(task, at, n, ptree_lookup_u64(&patricia, key->num) == value);
	if (patricia.key_type == PTREE_KEY_IP)
		return COUNT_WRONG(task, at, n, ptree_match(&patricia, key, NULL) == value);
	return COUNT_WRONG(task, at, n, ptree_lookup(&patricia, key) == value);
}

static size_t patricia_batch(const struct task *task, size_t at, size_t n)
{
	if (patricia.key_type == PTREE_KEY_IP)
		ptree_match_batch(&patricia, task->keys + at, answers, NULL, n);
	else
		ptree_lookup_batch(&patricia, task->keys + at, answers, n);
	return wrong_answers(task, at, n);
}

static size_t patricia_scan(const struct task *task, size_t at, size_t n)
{
	struct ptree_cursor cursor;
	struct ptree_entry e;

	ptree_cursor_init(&cursor, &patricia, &(struct ptree_range){ .from = task->keys + at });
	return COUNT_WRONG(task, at, n, ptree_cursor_next(&cursor, &e) && e.value == value);
}

static size_t patricia_delete(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, ptree_delete(&patricia, key) == value);
}

const struct subject patricia_subject = {
	"patricia", suits_all, patricia_create, patricia_destroy, ptree_reclaim_barrier,
	{ patricia_insert, patricia_query, patricia_batch, patricia_scan, patricia_delete },
};

static int btree234_create(const struct workload *w)
{
	return btree234_init(&btree, w->key_type, 3, BTREE234_BOTTOM_UP);
}

static int btree_create(const struct workload *w)
{
	return btree234_init(&btree, w->key_type, max_keys, BTREE234_BOTTOM_UP);
}

static void btree_destroy(void)
{
	btree234_destroy(&btree, NULL, NULL);
}

static size_t btree_insert(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, !btree234_insert(&btree, key, value, GFP_KERNEL));
}

static size_t btree_query(const struct task *task, size_t at, size_t n)
{
	if (btree.key_type == PTREE_KEY_U64)
		return COUNT_WRONG(task, at, n, btree234_lookup_u64(&btree, key->num) == value);
	return COUNT_WRONG(task, at, n, btree234_lookup(&btree, key) == value);
}

static size_t btree_batch(const struct task *task, size_t at, size_t n)
{
	btree234_lookup_batch(&btree, task->keys + at, answers, n);
	return wrong_answers(task, at, n);
}

static size_t btree_scan(const struct task *task, size_t at, size_t n)
{
	struct btree234_cursor cursor;
	struct ptree_entry e;

	btree234_cursor_init(&cursor, &btree, &(struct ptree_range){ .from = task->keys + at });
	return COUNT_WRONG(task, at, n, btree234_cursor_next(&cursor, &e) && e.value == value);
}

static size_t btree_delete(const struct task *task, size_t at, size_t n)
{
	void *old;

	return COUNT_WRONG(task, at, n,
			   !btree234_delete(&btree, key, &old, GFP_KERNEL) && old == value);
}

const struct subject btree234_subject = {
	"btree234", suits_btree, btree234_create, btree_destroy, ptree_reclaim_barrier,
	{ btree_insert, btree_query, btree_batch, btree_scan, btree_delete },
};

const struct subject btree_subject = {
	"btree", suits_btree, btree_create, btree_destroy, ptree_reclaim_barrier,
	{ btree_insert, btree_query, btree_batch, btree_scan, btree_delete },
};
