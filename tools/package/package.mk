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

.PHONY: html install uninstall dist deb

html: ## the manual, in build/html/
	@tools/deps manual
	@/usr/bin/python3 -B -m sphinx -q -W --keep-going -d $(B)/obj/doctrees Documentation $(B)/html

# In the environment, so that a path may hold anything.
FOLDERS := DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR DATADIR MANDIR UDEVDIR SYSUSERSDIR SRCDIR
$(foreach name,$(FOLDERS),$(eval install uninstall: export $(name) := $$($(name))))

install: all ## install below PREFIX=/usr/local, and DESTDIR=
	@tools/package/install $(RUN) $(B)/crest

uninstall: ## remove what that installed
	@tools/package/install --undo

dist: ## the source's tarball, in build/
	@tools/package/dist

deb: ## the Debian packages, in build/deb/
	@tools/deps build deb
	@tools/package/deb
