/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Text on its way in or out.  Printing into @text never allocates, so it works
 * under RCU: the caller then asks whether it fitted, and if not, grows the
 * queue where it may sleep and prints again.  An empty queue may have no buffer
 * at all, so some room must be reserved first.
 */
#ifndef _PTREE_QUEUE_H
#define _PTREE_QUEUE_H

#include <linux/seq_buf.h>
#include <linux/sizes.h>

/* The most text that may wait. */
#define PTREE_QUEUE_MAX	SZ_16M

struct ptree_queue {
	struct seq_buf text;
	size_t taken;		/* of @text */
	size_t kept;		/* the end of the last piece that fitted */
};

static inline size_t ptree_queue_len(const struct ptree_queue *queue)
{
	return queue->kept - queue->taken;
}

bool ptree_queue_keep(struct ptree_queue *queue);
int ptree_queue_grow(struct ptree_queue *queue);
int ptree_queue_reserve(struct ptree_queue *queue, size_t room);
void ptree_queue_truncate(struct ptree_queue *queue, size_t len);
ssize_t ptree_queue_read(struct ptree_queue *queue, char __user *to, size_t count);
void ptree_queue_free(struct ptree_queue *queue);

#endif /* _PTREE_QUEUE_H */
