// SPDX-License-Identifier: GPL-2.0
/*
 * BPF's LPM trie, which exports nothing.  bench/run.c creates a map for each
 * family, and the benchmark calls their operations as a BPF program would.
 */
#include <linux/bpf.h>
#include <linux/module.h>

#include "bench.h"
#include "trees/compat.h"

static int lpm_fds[2] = { -1, -1 };
module_param_array(lpm_fds, int, NULL, 0);
MODULE_PARM_DESC(lpm_fds, "The loader's descriptors of an IPv4 and an IPv6 LPM trie");

struct lpm_key {
	u32 len;
	u8 addr[16];
};

static struct bpf_map *map;

static bool suits_lpm(const struct workload *w)
{
	return IS_ENABLED(CONFIG_BPF_SYSCALL) && w->key_type == PTREE_KEY_IP && lpm_fds[0] >= 0;
}

static int lpm_create(const struct workload *w)
{
#ifdef CONFIG_BPF_SYSCALL
	map = bpf_map_get(lpm_fds[w->sorted.keys->ipv6]);
#endif
	return PTR_ERR_OR_ZERO(map);
}

/* The map outlives a round, whose deletions have emptied it. */
static void lpm_destroy(void)
{
	bpf_map_put(map);
}

static __always_inline struct lpm_key *to_lpm(struct lpm_key *lpm, const struct ptree_key *key)
{
	lpm->len = key->len;
	memcpy(lpm->addr, key->addr, sizeof(lpm->addr));
	return lpm;
}

/* BPF's allocator wants its callers to stay on their CPU. */
static size_t lpm_insert(const struct task *task, size_t at, size_t n)
{
	struct lpm_key lpm;
	size_t wrong;

	migrate_disable();
	rcu_read_lock();
	wrong = COUNT_WRONG(task, at, n,
			    !map->ops->map_update_elem(map, to_lpm(&lpm, key), &value, BPF_ANY));
	rcu_read_unlock();
	migrate_enable();
	return wrong;
}

static __always_inline void *value_at(void **found)
{
	return found ? get_unaligned(found) : NULL;
}

static size_t lpm_query(const struct task *task, size_t at, size_t n)
{
	void *(*lookup)(struct bpf_map *map, void *key) = map->ops->map_lookup_elem;
	struct lpm_key lpm;

	return COUNT_WRONG(task, at, n, value_at(lookup(map, to_lpm(&lpm, key))) == value);
}

static size_t lpm_delete(const struct task *task, size_t at, size_t n)
{
	struct lpm_key lpm;
	size_t wrong;

	migrate_disable();
	rcu_read_lock();
	wrong = COUNT_WRONG(task, at, n, !map->ops->map_delete_elem(map, to_lpm(&lpm, key)));
	rcu_read_unlock();
	migrate_enable();
	return wrong;
}

const struct subject lpm_trie_subject = {
	"lpm_trie", suits_lpm, lpm_create, lpm_destroy, NULL,
	{ lpm_insert, lpm_query, NULL, NULL, lpm_delete },
};

PTREE_IMPORT_NS(BPF_INTERNAL);
