# SPDX-License-Identifier: MIT

CLI_PACKAGES := jansson pciaccess
CLI_OBJS := $(call objects,$(sort $(shell find tools/cli lib/kit -name '*.c' 2>/dev/null)))
CLI_LIST := $(call record,cli.list,$(CLI_OBJS))

$(CLI_OBJS): OBJ_CFLAGS = -Itools/cli
$(CLI_OBJS) $(B)/crest: private PACKAGES = $(CLI_PACKAGES)

$(B)/crest: $(CLI_OBJS) $(B)/libcrest.a $(B)/libdatapath.a $(CLI_LIST)
	$(link)

ifneq ($(CLI_OBJS),)
all: $(B)/crest
endif
