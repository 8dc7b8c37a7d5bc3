/* SPDX-License-Identifier: GPL-2.0 */
/* The reason that goes with an errno. */
#ifndef _PTREE_ERROR_H
#define _PTREE_ERROR_H

#include <linux/compiler.h>
#include <linux/types.h>

/* How much of a user's word a reason repeats.  A byte takes four when escaped. */
#define REASON_WORD	48
#define REASON_MAX	(4 * REASON_WORD + 192)

struct ptree_key;

struct ptree_reason {
	char text[REASON_MAX];		/* empty until something fails */
	char word[4 * REASON_WORD + 16];
};

__printf(3, 4) int ptree_fail(struct ptree_reason *why, int err, const char *fmt, ...);
const char *ptree_show(struct ptree_reason *why, const void *bytes, size_t len);
const char *ptree_show_key(struct ptree_reason *why, const struct ptree_key *key);
const char *ptree_reason_text(const struct ptree_reason *why, int err);

__printf(1, 2) void ptree_set_last_error(const char *fmt, ...);
ssize_t ptree_get_last_error(char *page);

#endif /* _PTREE_ERROR_H */
