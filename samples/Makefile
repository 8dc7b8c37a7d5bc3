# SPDX-License-Identifier: GPL-2.0
#
# Builds against an installed ptree: from "make install", or from its DKMS package.

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
PREFIX ?= $(if $(wildcard /usr/local/include/ptree),/usr/local,/usr)

# The release that KDIR was built for, which need not be the running one.
RELEASE = $(or $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		       '$(KDIR)/include/generated/utsrelease.h' 2>/dev/null),$(KVER))
SYMVERS ?= $(firstword $(wildcard $(PREFIX)/lib/ptree/$(RELEASE)/Module.symvers \
				  /var/lib/dkms/ptree/kernel-$(RELEASE)-*/module/Module.symvers))

.PHONY: modules clean

modules:
	$(if $(SYMVERS),,$(error ptree is not installed under $(PREFIX) for Linux $(RELEASE)))
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' PTREE_INCLUDE='$(PREFIX)/include' \
		KBUILD_EXTRA_SYMBOLS='$(SYMVERS)' modules

clean:
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' clean
