# SPDX-License-Identifier: MIT
#
# `make help` lists the targets. Each folder's rules are in its build.mk.

B ?= build
CFLAGS ?= -O2 -g
WERROR ?= -Werror
PKG_CONFIG ?= pkg-config
# The compiler knows the binutils of its own target.
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
OBJDUMP ?= $(shell $(CC) -print-prog-name=objdump)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:

CREST_CPPFLAGS := -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Iuapi -Ilib -Ilib/api
CREST_CFLAGS := -std=gnu11 -pthread -Wall -Wextra $(WERROR)
CREST_LIBS := -lm -pthread

export CREST_BUILD := $(abspath $(B))

ifeq ($(V),1)
quiet = @mkdir -p $(@D)
else
Q := @
quiet = @mkdir -p $(@D); printf '  %-7s %s\n' $(1) $@
endif

# OBJ_CFLAGS and PACKAGES are a target's own. Only the goals that need pkg-config
# ask it, so that `make deps` works on a machine without it.
package_flags = $(if $(PACKAGES),$(call need,$(PACKAGES))$(shell $(PKG_CONFIG) $(1) $(PACKAGES)))

# $(call need,NAMES): stop unless pkg-config finds them, and name the Debian packages that it lacks
need = $(call stop_for,$(strip $(if $(shell command -v $(firstword $(PKG_CONFIG))),,pkgconf) $(shell \
	for name in $(1); do $(PKG_CONFIG) --exists $$name 2>/dev/null || echo lib$$name-dev; done)))
stop_for = $(if $(1),$(error install the Debian packages $(1), or their equivalents; \
	`make $(B)/libcrest.so` needs none))

# Before anything is compiled, and all of them at once.
ifeq ($(or $(MAKECMDGOALS),all),all)
$(call need,jansson pciaccess)
endif

define compile
$(call quiet,CC)
$(Q)$(CC) $(CREST_CPPFLAGS) $(CPPFLAGS) $(CREST_CFLAGS) $(CFLAGS) $(OBJ_CFLAGS) \
	$(call package_flags,--cflags) -MMD -MP -c $< -o $@
endef

define link
$(call quiet,LD)
$(Q)$(CC) $(CFLAGS) $(LDFLAGS) $(LINK_FLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) \
	$(call package_flags,--libs) $(if $(filter $(KIT_PACKAGES),$(PACKAGES)),$(ICONV_LIBS)) \
	$(CREST_LIBS) $(LDLIBS)
endef

define archive
$(call quiet,AR)
$(Q)rm -f $@ && $(AR) qcsD $@ $(filter %.o,$^)
endef

# $(call record,NAME,TEXT): a file that changes when TEXT does, for targets to depend on
record = $(B)/obj/$(1)$(if $(and $(wildcard $(B)/obj/$(1)),$(call same,$(file \
	<$(B)/obj/$(1)),$(strip $(2)))),,$(shell mkdir -p $(B)/obj)$(file >$(B)/obj/$(1),$(strip $(2))))
same = $(and $(findstring x$(1),x$(2)),$(findstring x$(2),x$(1)))

# These build nothing here, and under sudo must leave no file of root's behind.
ifeq ($(filter-out uninstall dist deb html deps help clean,$(or $(MAKECMDGOALS),all)),)
record = $(B)/obj/$(1)
endif

# `make install` with no flags of its own takes the build as it is.
GIVEN := $(foreach name,CC CPPFLAGS CFLAGS LDFLAGS LDLIBS WERROR,$(origin $(name)))
FLAGS := $(B)/obj/flags
ifneq ($(MAKECMDGOALS)$(filter command environment,$(GIVEN)) $(wildcard $(FLAGS)),install $(FLAGS))
FLAGS := $(call record,flags,$(CC) $(CPPFLAGS) $(CREST_CFLAGS) $(CFLAGS) $(LDFLAGS) $(LDLIBS))
endif
objects = $(patsubst %.c,$(B)/obj/%.o,$(1))

.PHONY: all help deps demo figures module qemu clean

all: ## the libraries, the crest command and the examples

$(B)/obj/%.o: %.c $(FLAGS)
	$(compile)

include lib/build.mk lib/python/build.mk tools/build.mk tools/package/package.mk tests/build.mk

demo: ## send a file, or FILE=, through the soft engine, then through the card in a guest
	@tools/demo $(if $(FILE),"$(FILE)")

figures: $(B)/crest ## check the reference figures, and make the manual's tables and plots
	@tools/figures/run Documentation/figures
	@tools/figures/cfr Documentation/figures
	@tools/figures/methods Documentation/figures
	@tools/figures/link Documentation/figures

deps: ## install the Debian packages that are missing
	@tools/deps

module: ## crest.ko, for the guest's kernel or for KDIR=
	@tools/vm/module $(if $(KDIR),--kdir "$(KDIR)")

qemu: ## QEMU with the card, from Debian's source; or QEMU_RELEASE=new, or QEMU_SRC=
	@tools/vm/qemu

clean: ## remove the build folder; the cache of QEMU and kernels stays
	rm -rf $(B)

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(filter Makefile %.mk,$(MAKEFILE_LIST)) | expand -t 18
	@echo
	@echo 'Variables: B= (build folder), CC=, CFLAGS=, LDFLAGS=, WERROR=, V=1 (show commands),'
	@echo "  WITHOUT= (libraries to leave out: sndfile matio archive expat nettle)"

-include $(shell find $(B)/obj -name '*.d' 2>/dev/null)
