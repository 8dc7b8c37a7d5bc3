// SPDX-License-Identifier: GPL-2.0
/*
 * All the user space of the 32-bit guest, built with the kernel's nolibc.  It
 * loads the KUnit module, and reports as scripts/guest/init does.
 */

static int load(const char *path, const char *parameters)
{
	/* Not among the arguments below, where a call would overwrite their registers. */
	int fd = open(path, O_RDONLY);

	return my_syscall3(__NR_finit_module, fd, parameters, 0);
}

int main(void)
{
	const char *verdict = "finished 1\n";
	char job[128] = "";
	int port;

	mount("dev", "/dev", "devtmpfs", 0, NULL);
	read(open("/job", O_RDONLY), job, sizeof(job) - 1);
	if (!load("/work/ptree.ko", "") && !load("/work/ptree_kunit.ko", job) &&
	    !my_syscall2(__NR_delete_module, "ptree_kunit", 0) &&
	    !my_syscall2(__NR_delete_module, "ptree", 0))
		verdict = "finished 0\n";

	port = open("/dev/ttyS2", O_WRONLY);
	write(port, verdict, strlen(verdict));
	close(port);
	return reboot(LINUX_REBOOT_CMD_RESTART);
}
