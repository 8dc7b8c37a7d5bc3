/* SPDX-License-Identifier: GPL-2.0 */
/* Querying, from another module, a tree that user space fills through /dev/ptree. */
#ifndef _PTREE_PUBLIC_NAMED_H
#define _PTREE_PUBLIC_NAMED_H

#include <linux/llist.h>
#include <ptree/common.h>

struct ptree_named;

/**
 * struct ptree_value - a named tree's value; valid until rcu_read_unlock()
 * @len: its length in bytes
 * @bytes: any bytes, with no NUL added
 */
struct ptree_value {
	/* private: */
	struct llist_node retired;
	/* public: */
	u16 len;
	u8 bytes[];
};

struct ptree_named *ptree_named_hold(const char *name, enum ptree_key_type key_type);
void ptree_named_release(struct ptree_named *tree);

const struct ptree_value *ptree_named_lookup(const struct ptree_named *tree,
					     const struct ptree_key *key);
const struct ptree_value *ptree_named_match(const struct ptree_named *tree,
					    const struct ptree_key *key, unsigned int *len);

#endif /* _PTREE_PUBLIC_NAMED_H */
