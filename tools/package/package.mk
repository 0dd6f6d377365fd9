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

# The manual imports the Python package. A second make builds that, once the compiler is installed
# and no other goal is writing the same objects.
html: | $(filter all python $(B)/%,$(MAKECMDGOALS)) ## the manual, in build/html/
	@tools/deps manual
	@$(MAKE) python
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
