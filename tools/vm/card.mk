# SPDX-License-Identifier: MIT
#
# Compiles the card and links it with the objects of QEMU's build in base/.
# tools/vm/qemu lays out the folder in which this runs.

CARD := hw/misc/crest
TRACE := trace/trace-hw_misc_crest
OBJS := $(patsubst %.c,%.o,$(wildcard $(CARD)/*.c)) $(TRACE).o
TRACETOOL := python3 -B base/src/scripts/tracetool.py --backend=log --group=hw_misc_crest

.DELETE_ON_ERROR:
.SECONDARY:

# Renamed into place, as a guest may be running from the old program.
qemu-system-x86_64: $(OBJS) $(CARD) $(CARD)/libdatapath.a
	echo '  LD      $@'
	cc -o $@.new $(OBJS) $(CARD)/libdatapath.a @ldflags -lm
	mv $@.new $@

%.o: %.c Makefile | $(TRACE).h
	echo '  CC      $@'
	cc -iquote . @cflags -Werror -MMD -MP -c $< -o $@

$(TRACE).c $(TRACE).h: $(TRACE).%: $(CARD)/trace-events
	mkdir -p $(@D)
	$(TRACETOOL) --format=$* $< $@

-include $(OBJS:.o=.d)
