/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PTREE_BENCH_H
#define _PTREE_BENCH_H

#include <linux/ktime.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <ptree/common.h>

/* Keys between chances to reschedule, and in one call of a batch. */
#define STRIDE	256

/* What is done to a key, and the value that it has or that must be found. */
struct task {
	struct ptree_key *keys;
	void **values;		/* NULL where a match must find nothing */
	size_t n;
};

/* Each task has its own order, and its own copy of strings, laid out in that order. */
struct workload {
	const char *name;
	enum ptree_key_type key_type;
	bool dense;
	struct task insert, query, delete;
	struct task sorted;	/* ascending, for a scan */
	void *file;		/* what string keys point into */
	u8 *strings[3];
};

enum operation { OP_INSERT, OP_QUERY, OP_BATCH, OP_SCAN, OP_DELETE, NR_TIMED_OPS };

/* Does @n keys of a task from @at on.  Return: how many went wrong. */
typedef size_t (*operation_fn)(const struct task *task, size_t at, size_t n);

/* There is one map at a time, so each subject keeps it in a static. */
struct subject {
	const char *name;
	bool (*suits)(const struct workload *w);
	int (*create)(const struct workload *w);
	void (*destroy)(void);
	void (*settle)(void);	/* waits for work that it defers other than by call_rcu() */
	operation_fn run[NR_TIMED_OPS];
};

extern const struct subject patricia_subject, btree234_subject, btree_subject;
extern const struct subject rbtree_subject, maple_subject, xarray_subject, rhashtable_subject;
extern const struct subject lpm_trie_subject;

/* The body of an operation that takes one key at a time: @right, of @key and @value. */
#define COUNT_WRONG(task, at, n, right) ({				\
	const struct ptree_key *key = (task)->keys + (at);		\
	void *const *__value = (task)->values + (at);			\
	size_t __left = (n), __wrong = 0;				\
									\
	for (; __left--; key++, __value++) {				\
		void *value __maybe_unused = *__value;			\
									\
		__wrong += !(right);					\
	}								\
	__wrong;							\
})

int workload_make(struct workload *w, const char *name, const char *dir);
void workload_free(struct workload *w);

__printf(1, 2) void bench_print(const char *fmt, ...);
int bench_scaling(unsigned int rounds);

#endif /* _PTREE_BENCH_H */
