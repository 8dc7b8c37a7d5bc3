/* SPDX-License-Identifier: GPL-2.0 */
/* Text that is made as it is read.  No lock of a tree's is held between reads. */
#ifndef _PTREE_DUMP_H
#define _PTREE_DUMP_H

#include "named/named.h"
#include "queue.h"

/* The first member of each kind of dump, which is allocated with kvzalloc(). */
struct ptree_dump {
	struct mutex lock;		/* for readers that share the open file */
	struct ptree_queue queue;
	/* Prints some more, or grows the queue.  Return: 0, DUMP_END or an error. */
	int (*fill)(struct ptree_dump *dump);
	void (*release)(struct ptree_dump *dump);
	bool ended;
};

#define DUMP_END	1

void *ptree_dump_alloc(size_t size, int (*fill)(struct ptree_dump *dump),
		       void (*release)(struct ptree_dump *dump));
ssize_t ptree_dump_read(struct ptree_dump *dump, char __user *to, size_t count);
void ptree_dump_free(struct ptree_dump *dump);

/* These return an ERR_PTR() on failure. */
struct ptree_dump *ptree_dump_save(void);
struct ptree_dump *ptree_dump_entries(struct ptree_named *tree);
struct ptree_dump *ptree_dump_check(struct ptree_named *tree);
struct ptree_dump *ptree_dump_nodes(struct ptree_named *tree);
struct ptree_dump *ptree_dump_tree(struct ptree_named *tree);
struct ptree_dump *ptree_dump_dot(struct ptree_named *tree);

#endif /* _PTREE_DUMP_H */
