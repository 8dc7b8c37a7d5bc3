// SPDX-License-Identifier: GPL-2.0
/* Reasons for errors, and the latest of them. */
#include <linux/spinlock.h>
#include <linux/sysfs.h>

#include "error.h"
#include "print.h"

static DEFINE_SPINLOCK(last_error_lock);
static char last_error[REASON_MAX + 64];

/* Users' text gets into @fmt's arguments only by way of ptree_show().  Return: @err. */
int ptree_fail(struct ptree_reason *why, int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(why->text, sizeof(why->text), fmt, args);
	va_end(args);
	return err;
}

/* Return: the bytes, quoted and cut short, until the next call. */
const char *ptree_show(struct ptree_reason *why, const void *bytes, size_t len)
{
	struct seq_buf out;

	seq_buf_init(&out, why->word, sizeof(why->word) - 1);
	ptree_print_quoted(&out, bytes, len, REASON_WORD);
	why->word[seq_buf_used(&out)] = '\0';
	return why->word;
}

const char *ptree_show_key(struct ptree_reason *why, const struct ptree_key *key)
{
	struct seq_buf out;

	seq_buf_init(&out, why->word, sizeof(why->word) - 1);
	ptree_print_key_briefly(&out, key, REASON_WORD);
	why->word[seq_buf_used(&out)] = '\0';
	return why->word;
}

/* Errors that mean the same wherever they arise need no reason of their own. */
const char *ptree_reason_text(const struct ptree_reason *why, int err)
{
	if (why && why->text[0])
		return why->text;

	switch (err) {
	case -ENOMEM:
		return "out of memory";
	case -EINTR:
		return "the process was killed";
	case -EFAULT:
		return "the data is not at a readable address";
	case -ENOBUFS:
		return "over 16 MiB of answers would wait unread; read them, or ask with limit=N";
	case -ESTALE:
		return "the tree was swapped or destroyed while it was being listed";
	case -ENODEV:
		return "the tree has been destroyed";
	}
	return "failed";
}

void ptree_set_last_error(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	spin_lock(&last_error_lock);
	vsnprintf(last_error, sizeof(last_error), fmt, args);
	spin_unlock(&last_error_lock);
	va_end(args);
}

ssize_t ptree_get_last_error(char *page)
{
	ssize_t len;

	spin_lock(&last_error_lock);
	len = last_error[0] ? sysfs_emit(page, "%s\n", last_error) : 0;
	spin_unlock(&last_error_lock);
	return len;
}
