// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel's own maps.  The intrusive ones get the key inside the node, their
 * comparisons inlined, and for numbers a slab cache of the exact size.
 */
#include <linux/jhash.h>
#include <linux/maple_tree.h>
#include <linux/rbtree.h>
#include <linux/rhashtable.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "bench.h"

/* A value and a key, as the end of an intrusive node. */
struct payload {
	void *value;
	union {
		u64 num;
		struct {
			u16 len;
			u8 bytes[];
		};
	};
};

static struct kmem_cache *number_cache;
static bool strings;

static bool suits_maps(const struct workload *w)
{
	return w->key_type != PTREE_KEY_IP;
}

static int start_nodes(const struct workload *w, size_t size)
{
	strings = w->key_type == PTREE_KEY_STRING;
	number_cache = kmem_cache_create("ptree_bench_node", size, 0, 0, NULL);
	return number_cache ? 0 : -ENOMEM;
}

/* Return: a node whose payload is at @offset. */
static __always_inline void *node_alloc(size_t offset, const struct ptree_key *key, void *value,
					bool string)
{
	struct payload *payload;
	void *node;

	if (string)
		node = kmalloc(offset + max(sizeof(*payload),
					    offsetof(struct payload, bytes) + key->len),
			       GFP_KERNEL);
	else
		node = kmem_cache_alloc(number_cache, GFP_KERNEL);
	if (!node)
		return NULL;

	payload = node + offset;
	payload->value = value;
	if (string) {
		payload->len = key->len;
		memcpy(payload->bytes, key->str, key->len);
	} else {
		payload->num = key->num;
	}
	return node;
}

static __always_inline int compare(const struct ptree_key *key, const struct payload *payload,
				   bool string)
{
	if (!string)
		return key->num < payload->num ? -1 : key->num > payload->num;
	return memcmp(key->str, payload->bytes, min_t(unsigned int, key->len, payload->len)) ?:
	       (int)key->len - payload->len;
}

/* Picks the inlined code for the workload's keys. */
#define BY_KEY_TYPE(task, at, n, fn)						\
	(strings ? COUNT_WRONG(task, at, n, fn(key, value, true)) :		\
		   COUNT_WRONG(task, at, n, fn(key, value, false)))

/* The rbtree has no lock-free readers, so it frees at once; no lock is charged to it. */

struct rb_item {
	struct rb_node node;
	struct payload payload;
};

static struct rb_root rb_root;

static int rb_create(const struct workload *w)
{
	rb_root = RB_ROOT;
	return start_nodes(w, sizeof(struct rb_item));
}

static void rb_destroy(void)
{
	struct rb_item *item, *next;

	rbtree_postorder_for_each_entry_safe(item, next, &rb_root, node)
		kfree(item);
	kmem_cache_destroy(number_cache);
}

static __always_inline struct rb_item *rb_search(const struct ptree_key *key, bool string)
{
	struct rb_node *node = rb_root.rb_node;

	while (node) {
		struct rb_item *item = rb_entry(node, struct rb_item, node);
		int order = compare(key, &item->payload, string);

		if (!order)
			return item;
		node = order < 0 ? node->rb_left : node->rb_right;
	}
	return NULL;
}

static __always_inline bool rb_insert_one(const struct ptree_key *key, void *value, bool string)
{
	struct rb_node **link = &rb_root.rb_node, *parent = NULL;
	struct rb_item *item;

	while (*link) {
		int order = compare(key, &rb_entry(*link, struct rb_item, node)->payload, string);

		if (!order)
			return false;
		parent = *link;
		link = order < 0 ? &parent->rb_left : &parent->rb_right;
	}
	item = node_alloc(offsetof(struct rb_item, payload), key, value, string);
	if (!item)
		return false;
	rb_link_node(&item->node, parent, link);
	rb_insert_color(&item->node, &rb_root);
	return true;
}

static __always_inline bool rb_query_one(const struct ptree_key *key, void *value, bool string)
{
	struct rb_item *item = rb_search(key, string);

	return item && item->payload.value == value;
}

static __always_inline bool rb_delete_one(const struct ptree_key *key, void *value, bool string)
{
	struct rb_item *item = rb_search(key, string);

	if (!item || item->payload.value != value)
		return false;
	rb_erase(&item->node, &rb_root);
	kfree(item);
	return true;
}

static size_t rb_insert(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, rb_insert_one);
}

static size_t rb_query(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, rb_query_one);
}

static bool rb_step(struct rb_node **node, void *value)
{
	if (!*node || rb_entry(*node, struct rb_item, node)->payload.value != value)
		return false;
	*node = rb_next(*node);
	return true;
}

static size_t rb_scan(const struct task *task, size_t at, size_t n)
{
	struct rb_item *first = rb_search(task->keys + at, strings);
	struct rb_node *node = first ? &first->node : NULL;

	return COUNT_WRONG(task, at, n, rb_step(&node, value));
}

static size_t rb_delete(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, rb_delete_one);
}

const struct subject rbtree_subject = {
	"rbtree", suits_maps, rb_create, rb_destroy, NULL,
	{ rb_insert, rb_query, NULL, rb_scan, rb_delete },
};

/* The maple tree, in RCU mode, and the XArray. */

static struct maple_tree maple;
static struct xarray xarray;

static bool suits_maple(const struct workload *w)
{
	return w->key_type == PTREE_KEY_U64 && IS_ENABLED(CONFIG_64BIT);
}

static int maple_create(const struct workload *w)
{
	mt_init_flags(&maple, MT_FLAGS_USE_RCU);
	return 0;
}

static void maple_destroy(void)
{
	mtree_destroy(&maple);
}

static size_t maple_insert(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, !mtree_insert(&maple, key->num, value, GFP_KERNEL));
}

static size_t maple_query(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, mtree_load(&maple, key->num) == value);
}

static size_t maple_scan(const struct task *task, size_t at, size_t n)
{
	MA_STATE(state, &maple, task->keys[at].num, task->keys[at].num);

	return COUNT_WRONG(task, at, n, mas_find(&state, ULONG_MAX) == value);
}

static size_t maple_delete(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, mtree_erase(&maple, key->num) == value);
}

const struct subject maple_subject = {
	"maple", suits_maple, maple_create, maple_destroy, NULL,
	{ maple_insert, maple_query, NULL, maple_scan, maple_delete },
};

static bool suits_xarray(const struct workload *w)
{
	return w->dense;
}

static int xarray_create(const struct workload *w)
{
	xa_init(&xarray);
	return 0;
}

static void xarray_destroy(void)
{
	xa_destroy(&xarray);
}

static size_t xarray_insert(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, !xa_insert(&xarray, key->num, value, GFP_KERNEL));
}

static size_t xarray_query(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, xa_load(&xarray, key->num) == value);
}

static size_t xarray_scan(const struct task *task, size_t at, size_t n)
{
	XA_STATE(state, &xarray, task->keys[at].num);

	return COUNT_WRONG(task, at, n, xas_next_entry(&state, ULONG_MAX) == value);
}

static size_t xarray_delete(const struct task *task, size_t at, size_t n)
{
	return COUNT_WRONG(task, at, n, xa_erase(&xarray, key->num) == value);
}

const struct subject xarray_subject = {
	"xarray", suits_xarray, xarray_create, xarray_destroy, NULL,
	{ xarray_insert, xarray_query, NULL, xarray_scan, xarray_delete },
};

/* rhashtable, with constant parameters, growing as it fills. */

struct hash_item {
	struct rhash_head head;
	struct rcu_head rcu;
	struct payload payload;
};

static struct rhashtable table;

static u32 hash_key(const void *data, u32 len, u32 seed)
{
	const struct ptree_key *key = data;

	return jhash(key->str, key->len, seed);
}

static u32 hash_object(const void *data, u32 len, u32 seed)
{
	const struct hash_item *item = data;

	return jhash(item->payload.bytes, item->payload.len, seed);
}

static int hash_compare(struct rhashtable_compare_arg *arg, const void *data)
{
	const struct ptree_key *key = arg->key;
	const struct hash_item *item = data;

	return key->len != item->payload.len || memcmp(key->str, item->payload.bytes, key->len);
}

/* The default is memcmp() with a length that it reads at run time. */
static int hash_compare_numbers(struct rhashtable_compare_arg *arg, const void *data)
{
	return *(const u64 *)arg->key != ((const struct hash_item *)data)->payload.num;
}

static const struct rhashtable_params number_params = {
	.head_offset = offsetof(struct hash_item, head),
	.key_offset = offsetof(struct hash_item, payload.num),
	.key_len = sizeof(u64),
	.obj_cmpfn = hash_compare_numbers,
};

static const struct rhashtable_params string_params = {
	.head_offset = offsetof(struct hash_item, head),
	.hashfn = hash_key,
	.obj_hashfn = hash_object,
	.obj_cmpfn = hash_compare,
};

static int hash_create(const struct workload *w)
{
	int err = start_nodes(w, sizeof(struct hash_item)) ?:
		  rhashtable_init(&table, strings ? &string_params : &number_params);

	if (err)
		kmem_cache_destroy(number_cache);
	return err;
}

static void hash_free(void *item, void *arg)
{
	kfree(item);
}

static void hash_free_rcu(struct rcu_head *rcu)
{
	kfree(container_of(rcu, struct hash_item, rcu));
}

static void hash_destroy(void)
{
	rhashtable_free_and_destroy(&table, hash_free, NULL);
	rcu_barrier();
	kmem_cache_destroy(number_cache);
}

static void hash_settle(void)
{
	while (flush_work(&table.run_work))
		;
}

static __always_inline struct hash_item *hash_search(const struct ptree_key *key, bool string)
{
	return string ? rhashtable_lookup(&table, key, string_params) :
			rhashtable_lookup(&table, &key->num, number_params);
}

static __always_inline bool hash_insert_one(const struct ptree_key *key, void *value, bool string)
{
	struct hash_item *item;
	int err;

	item = node_alloc(offsetof(struct hash_item, payload), key, value, string);
	if (!item)
		return false;
	err = string ? rhashtable_lookup_insert_key(&table, key, &item->head, string_params) :
		       rhashtable_lookup_insert_fast(&table, &item->head, number_params);
	if (!err)
		return true;
	kfree(item);
	return false;
}

static __always_inline bool hash_query_one(const struct ptree_key *key, void *value, bool string)
{
	struct hash_item *item = hash_search(key, string);

	return item && item->payload.value == value;
}

static __always_inline bool hash_delete_one(const struct ptree_key *key, void *value, bool string)
{
	struct hash_item *item;

	rcu_read_lock();
	item = hash_search(key, string);
	rcu_read_unlock();
	if (!item || item->payload.value != value ||
	    (string ? rhashtable_remove_fast(&table, &item->head, string_params) :
		      rhashtable_remove_fast(&table, &item->head, number_params)))
		return false;
	call_rcu(&item->rcu, hash_free_rcu);
	return true;
}

static size_t hash_insert(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, hash_insert_one);
}

static size_t hash_query(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, hash_query_one);
}

static size_t hash_delete(const struct task *task, size_t at, size_t n)
{
	return BY_KEY_TYPE(task, at, n, hash_delete_one);
}

const struct subject rhashtable_subject = {
	"rhashtable", suits_maps, hash_create, hash_destroy, hash_settle,
	{ hash_insert, hash_query, NULL, NULL, hash_delete },
};
