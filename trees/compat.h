/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that differs between the supported kernels. */
#ifndef _PTREE_COMPAT_H
#define _PTREE_COMPAT_H

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if __has_include(<linux/hex.h>)
#include <linux/hex.h>
#endif

/* Namespaces took quotes in Linux 6.13; Kbuild tells which side this is. */
#ifdef PTREE_QUOTED_NAMESPACES
#define PTREE_IMPORT_NS(ns)	MODULE_IMPORT_NS(#ns)
#else
#define PTREE_IMPORT_NS(ns)	MODULE_IMPORT_NS(ns)
#endif

#ifdef CONFIG_SLOB
#error "ptree hands slab-cache objects to kfree(), which SLOB cannot take"
#endif

#endif /* _PTREE_COMPAT_H */
