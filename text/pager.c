// SPDX-License-Identifier: GPL-2.0
#include "pager.h"
#include "print.h"
#include "trees/shared.h"

/* One critical section ends with whichever comes first. */
#define STEP_ENTRIES	256
#define STEP_BYTES	SZ_32K

struct step {
	struct ptree_pager *pager;
	struct ptree_queue *out;
	struct ptree_key last;
	unsigned int printed;
	size_t stop_at;
	bool needs_room;
};

/* For all entries.  The caller may then narrow that. */
void ptree_pager_start(struct ptree_pager *pager)
{
	pager->range = (struct ptree_range){};
	pager->prefix = NULL;
	pager->put_into = NULL;
	pager->left = U64_MAX;
}

static bool print_one(const struct ptree_entry *entry, void *ctx)
{
	struct step *step = ctx;
	struct ptree_pager *pager = step->pager;

	if (pager->prefix && !ptree_key_starts_with(&entry->key, pager->prefix)) {
		pager->left = 0;
		return false;
	}
	if (pager->put_into)
		seq_buf_printf(&step->out->text, "put %s ", pager->put_into);
	ptree_print_entry(&step->out->text, entry);
	step->needs_room = !ptree_queue_keep(step->out);
	if (step->needs_room)
		return false;

	step->last = entry->key;
	step->printed++;
	return --pager->left && step->printed < STEP_ENTRIES &&
	       ptree_queue_len(step->out) < step->stop_at;
}

/* The key itself may be gone by the next step. */
static void resume_after(struct ptree_pager *pager, const struct ptree_key *key)
{
	pager->last = *key;
	if (key->type == PTREE_KEY_STRING)
		pager->last.str = memcpy(pager->last_bytes, key->str, key->len);
	pager->range.from = &pager->last;
	pager->range.after = true;
}

/* Prints some more entries, or makes room for them.  The caller has pinned @c. */
int ptree_pager_step(struct ptree_pager *pager, const struct ptree_contents *c,
		     struct ptree_queue *out)
{
	struct step step = {
		.pager = pager,
		.out = out,
		.stop_at = ptree_queue_len(out) + STEP_BYTES,
	};

	rcu_read_lock();
	if (c->ops->walk(c, &pager->range, print_one, &step))
		pager->left = 0;
	if (step.printed)
		resume_after(pager, &step.last);
	rcu_read_unlock();

	return step.needs_room ? ptree_queue_grow(out) : ptree_yield();
}
