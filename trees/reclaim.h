/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _PTREE_RECLAIM_H
#define _PTREE_RECLAIM_H

#include <linux/llist.h>

/*
 * An object that can be retired starts with a struct llist_node, or with this,
 * which takes along a second object that has no word to spare.
 */
struct ptree_retired_pair {
	struct llist_node link;
	void *other;
};

void ptree_retire(struct llist_node *first, struct llist_node *last, size_t bytes);
void ptree_retire_pair(struct ptree_retired_pair *pair, void *other, size_t bytes);
unsigned long ptree_retired_bytes(void);

int ptree_reclaim_init(void);
void ptree_reclaim_exit(void);

#endif /* _PTREE_RECLAIM_H */
