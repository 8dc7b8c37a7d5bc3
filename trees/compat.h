/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that differs between the supported kernels. */
#ifndef _PTREE_COMPAT_H
#define _PTREE_COMPAT_H

#include <linux/version.h>

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if __has_include(<linux/hex.h>)
#include <linux/hex.h>
#endif

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
#define PTREE_IMPORT_NS(ns)	MODULE_IMPORT_NS(#ns)
#define ptree_hrtimer_setup	hrtimer_setup
#else
#define PTREE_IMPORT_NS(ns)	MODULE_IMPORT_NS(ns)
#define ptree_hrtimer_setup(timer, callback, clock, mode) do {	\
	hrtimer_init(timer, clock, mode);			\
	(timer)->function = callback;				\
} while (0)
#endif

#ifdef CONFIG_SLOB
#error "ptree hands slab-cache objects to kfree(), which SLOB cannot take"
#endif

#endif /* _PTREE_COMPAT_H */
