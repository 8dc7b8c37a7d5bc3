# SPDX-License-Identifier: GPL-2.0
#
# Builds against an installed ptree: from "make install", or from its DKMS package.

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
PREFIX ?= $(if $(wildcard /usr/local/include/ptree),/usr/local,/usr)

SYMVERS ?= $(firstword $(wildcard $(PREFIX)/lib/ptree/$(KVER)/Module.symvers \
				  /var/lib/dkms/ptree/kernel-$(KVER)-*/module/Module.symvers))

.PHONY: modules clean

modules:
	$(if $(SYMVERS),,$(error ptree is not installed under $(PREFIX) for Linux $(KVER)))
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' PTREE_INCLUDE='$(PREFIX)/include' \
		KBUILD_EXTRA_SYMBOLS='$(SYMVERS)' modules

clean:
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' clean
