# SPDX-License-Identifier: MIT

CLI_PACKAGES := $(KIT_PACKAGES) pciaccess
CLI_OBJS := $(call objects,$(sort $(shell find tools/cli -name '*.c' 2>/dev/null)))
CLI_LIST := $(call record,cli.list,$(CLI_OBJS))

$(CLI_OBJS): OBJ_CFLAGS = -Itools/cli -Ilib/kit
$(CLI_OBJS) $(B)/crest: private PACKAGES = $(CLI_PACKAGES)

# It sees only what the libraries export, as any program does.
$(B)/crest: $(CLI_OBJS) $(PARSER_OBJS) $(B)/obj/lib/kit/json.o $(B)/libcrestkit.a $(B)/libcrest.a \
		$(CLI_LIST)
	$(link)

ifneq ($(CLI_OBJS),)
all: $(B)/crest
endif
