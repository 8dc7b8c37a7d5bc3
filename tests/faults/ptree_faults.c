// SPDX-License-Identifier: GPL-2.0
/* Misbehaves when it is loaded, for the tests that need the kernel to. */
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/rcupdate.h>

static bool warn;
module_param(warn, bool, 0);
MODULE_PARM_DESC(warn, "Raise a kernel warning");

static unsigned int stall_ms;
module_param(stall_ms, uint, 0);
MODULE_PARM_DESC(stall_ms, "Hold up grace periods for this long");

static int __init faults_init(void)
{
	WARN_ON(warn);
	rcu_read_lock();
	mdelay(stall_ms);
	rcu_read_unlock();
	return 0;
}

static void __exit faults_exit(void)
{
}

module_init(faults_init);
module_exit(faults_exit);

MODULE_DESCRIPTION("Faults for ptree's tests");
MODULE_LICENSE("GPL");
