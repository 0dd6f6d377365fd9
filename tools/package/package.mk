# SPDX-License-Identifier: MIT

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
SYSUSERSDIR ?= $(PREFIX)/lib/sysusers.d
SRCDIR ?= $(PREFIX)/src

# The manual pages of the commands are their --help, which a cross build gets through RUN=qemu-....
$(B)/man/.done: $(B)/crest tools/package/man $(wildcard tools/package/*.awk Documentation/man/*) \
		lib/crest.h uapi/crest_abi.h
	$(call quiet,GEN)
	$(Q)tools/package/man $(@D) $(RUN) $(B)/crest && touch $@

.PHONY: man html install uninstall dist deb

man: $(B)/man/.done ## the manual pages, in build/man/

html: ## the manual, in build/html/
	@tools/deps manual
	@/usr/bin/python3 -B -m sphinx -q -W --keep-going -d $(B)/obj/doctrees Documentation $(B)/html

# In the environment, so that a path may hold anything.
FOLDERS := DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR DATADIR MANDIR UDEVDIR SYSUSERSDIR SRCDIR
$(foreach name,$(FOLDERS),$(eval install uninstall: export $(name) := $$($(name))))

install: all man ## install below PREFIX=/usr/local, and DESTDIR=
	@tools/package/install

uninstall: ## remove what that installed
	@tools/package/install --undo

dist: ## the source's tarball, in build/
	@tools/package/dist

deb: ## the Debian packages, in build/deb/
	@tools/deps build deb
	@tools/package/deb
