/* SPDX-License-Identifier: GPL-2.0 */
/* The three ways in from user space. */
#ifndef _PTREE_FACES_H
#define _PTREE_FACES_H

#include "named/named.h"

extern const struct ptree_face ptree_sysfs_face, ptree_debugfs_face;

int ptree_dev_init(void);
void ptree_dev_exit(void);
int ptree_sysfs_init(void);
void ptree_sysfs_exit(void);
void ptree_debugfs_init(void);
void ptree_debugfs_exit(void);

#endif /* _PTREE_FACES_H */
