# SPDX-License-Identifier: MIT
#
# card.sh runs this in the folder of the checkout's QEMU, where base/ is QEMU's
# source and build, and top/ the checkout.

OWN := $(notdir $(wildcard top/tests/qtest/*.c))
OBJS := $(patsubst %.c,qtest/%.o,$(OWN) rig.c libqtest.c libqmp.c)
LIBS := base/build/libqemuutil.a base/build/libqom.fa

vpath %.c top/tests/qtest top/tests/kselftest base/src/tests/qtest

.DELETE_ON_ERROR:

# Of the kselftests' rig, only what needs no driver is kept.
qtest/crest-test: $(OBJS)
	cc -pthread -Wl,--gc-sections -o $@ $^ -Wl,--start-group $(LIBS) -Wl,--end-group \
		-lglib-2.0 -lm

$(OWN:%.c=qtest/%.o): WARNINGS := -Wextra -Wno-sign-compare -Wno-unused-parameter -Werror

qtest/%.o: %.c top/tests/qtest/qtest.mk
	mkdir -p $(@D)
	cc @cflags $(WARNINGS) -ffunction-sections -iquote top/uapi -iquote top/tests/kselftest \
		-iquote base/src/tests/qtest -MMD -MP -c $< -o $@

-include $(OBJS:.o=.d)
