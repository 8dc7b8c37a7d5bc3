/* SPDX-License-Identifier: GPL-2.0 */
/* The index in front of a large Patricia tree.  patricia_index.c explains it. */
#ifndef _PTREE_PATRICIA_INDEX_H
#define _PTREE_PATRICIA_INDEX_H

#include "patricia.h"

#define INDEX_LEVELS	8
#define INDEX_SLOTS	256

/* The low bits of a slot's @start say what it points to. */
enum start_kind {
	START_RECORD,		/* the slot's only key, or NULL for none */
	START_NODE,		/* the node that all its keys lie under */
	START_TABLE,		/* a table on the next byte */
};

#define START_KIND_MASK	3UL

struct ptree_slot {
	void __rcu *start;
	struct ptree_record __rcu *shorter;	/* the best prefix that ends within this byte */
};

struct ptree_table {
	struct llist_node retired;
	unsigned long entries;
	struct ptree_slot slots[INDEX_SLOTS];
	unsigned int slot_entries[INDEX_SLOTS];	/* of the slots that have no table */
} ____cacheline_aligned;

static __always_inline enum start_kind start_kind(const void *start)
{
	return (unsigned long)start & START_KIND_MASK;
}

static __always_inline void *start_target(const void *start)
{
	return (void *)((unsigned long)start & ~START_KIND_MASK);
}

static __always_inline void *make_start(const void *target, enum start_kind kind)
{
	return (void *)((unsigned long)target | kind);
}

/* Whether @key has all of the byte that a table at @level looks at. */
static __always_inline bool reaches_slot(struct bitkey key, unsigned int level)
{
	return key.type == PTREE_KEY_U64 || key.bits >= 8 * (level + 1);
}

bool ptree_index_needs_table(const struct ptree *tree, struct bitkey key);
void ptree_index_add(struct ptree *tree, struct ptree_record *record,
		     const struct ptree_node *added, struct ptree_table *spare);
void ptree_index_remove(struct ptree *tree, struct ptree_record *record,
			const struct ptree_node *removed);
void ptree_index_free(struct ptree_table *table);
int ptree_index_check(const struct ptree *tree, size_t *bytes, struct ptree_report *report);

#endif /* _PTREE_PATRICIA_INDEX_H */
