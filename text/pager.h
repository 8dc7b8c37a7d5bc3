/* SPDX-License-Identifier: GPL-2.0 */
/* Listing any number of entries, a short RCU critical section at a time. */
#ifndef _PTREE_PAGER_H
#define _PTREE_PAGER_H

#include "named/named.h"
#include "queue.h"

struct ptree_pager {
	struct ptree_range range;	/* what is still to list */
	const struct ptree_key *prefix;	/* stop at a key without it, unless NULL */
	const char *put_into;		/* print "put" commands for this tree, unless NULL */
	u64 left;			/* entries; 0 when done */
	struct ptree_key last;
	u8 last_bytes[PTREE_KEY_MAX];
};

void ptree_pager_start(struct ptree_pager *pager);
int ptree_pager_step(struct ptree_pager *pager, const struct ptree_contents *c,
		     struct ptree_queue *out);

#endif /* _PTREE_PAGER_H */
