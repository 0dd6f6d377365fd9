# SPDX-License-Identifier: MIT

# The vector levels. "wide" has AVX-512's width on the baseline instruction
# set, so that the unit tests cover that width on any machine.
LEVELS := generic
ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
LEVELS += avx2 avx512
endif
LEVEL_generic := -DDP_LANES=4
LEVEL_avx2 := -DDP_LANES=8 -mavx2 -mfma
LEVEL_avx512 := -DDP_LANES=16 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma -mpopcnt \
	-mprefer-vector-width=512
LEVEL_wide := -DDP_LANES=16 -DDP_FOR_TESTS -Wno-psabi

# Packing scalars into vectors goes through the stack, where it stalls each call on a small block.
DATAPATH_CFLAGS := -O3 -fPIC -fno-math-errno -fno-tree-slp-vectorize
VECTOR_SRCS := $(filter-out %/levels.c,$(wildcard lib/datapath/vector/*.c))
level_objects = $(patsubst %.c,$(B)/obj/%.$(1).o,$(VECTOR_SRCS))

SCALAR_OBJS := $(call objects,$(filter-out $(VECTOR_SRCS),$(wildcard lib/datapath/*/*.c)))
DATAPATH_OBJS := $(SCALAR_OBJS) $(foreach level,$(LEVELS),$(call level_objects,$(level)))
LIB_OBJS := $(call objects,$(wildcard $(patsubst %,lib/%/*.c,api engine text stream)))
LIB_LIST := $(call record,lib.list,$(DATAPATH_OBJS) $(LIB_OBJS))
SONAME := libcrest.so.0

define level_rule
$(B)/obj/%.$(1).o: OBJ_CFLAGS = $(DATAPATH_CFLAGS) -ffp-contract=fast -DDP_LEVEL=$(1) $(LEVEL_$(1))
$(B)/obj/%.$(1).o: %.c $(FLAGS)
	$$(compile)
endef
$(foreach level,$(LEVELS) wide,$(eval $(call level_rule,$(level))))

$(SCALAR_OBJS): OBJ_CFLAGS = $(DATAPATH_CFLAGS)
$(LIB_OBJS): OBJ_CFLAGS = -fPIC

# libcrest and QEMU link this one archive: two compilations could round differently.
$(B)/libdatapath.a: $(DATAPATH_OBJS) $(call record,datapath.list,$(DATAPATH_OBJS))
	$(archive)

$(B)/$(SONAME): private LINK_FLAGS = -shared -Wl,-soname,$(SONAME) \
	-Wl,--version-script=lib/api/libcrest.map
$(B)/$(SONAME): $(LIB_OBJS) $(B)/libdatapath.a lib/api/libcrest.map $(LIB_LIST)
	$(link)

$(B)/libcrest.so: $(B)/$(SONAME)
	$(Q)ln -sf $(SONAME) $@

# One object whose only global symbols are crest_*, as in the shared library.
define seal
$(call quiet,LD)
$(Q)$(CC) $(filter -m% --target=%,$(CFLAGS)) -r -nostdlib -Wl,--force-group-allocation \
	-o $@ $(filter %.o %.a,$^)
$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='crest_*' $@
endef

$(B)/obj/libcrest.o: $(LIB_OBJS) $(B)/libdatapath.a $(LIB_LIST)
	$(seal)

$(B)/libcrest.a: $(B)/obj/libcrest.o
	$(archive)

# libcrestkit and the command have their own copies of the parsers, which libcrest does not export.
PARSER_OBJS := $(call objects,$(patsubst %,lib/text/%.c,carriers complex_text fail rivals scan \
	spelling typography))
KIT_OBJS := $(call objects,$(sort $(shell find lib/kit -name '*.c' 2>/dev/null)))
KIT_PARTS := $(KIT_OBJS) $(PARSER_OBJS) $(B)/libdatapath.a $(call record,kit.list,$(KIT_OBJS))
KIT_PACKAGES := jansson
KIT_SONAME := libcrestkit.so.0
# Where GNU libiconv's header hides the C library's, as in a conda environment. It has no .pc file.
ICONV_LIBS = $(shell $(CC) $(CPPFLAGS) $(CFLAGS) -E -dM -include iconv.h -xc /dev/null 2>/dev/null | \
	grep -q _LIBICONV_VERSION && echo -liconv)

# The libraries of lib/kit/formats/library.h that are here, but for those in WITHOUT=.
# $(call optional,MACRO,PKG-CONFIG NAME,FILE)
optional = $(if $(filter $(3),$(WITHOUT)),,$(shell $(PKG_CONFIG) --exists $(2) 2>/dev/null && \
	$(OBJDUMP) -p "$$($(PKG_CONFIG) --variable=libdir $(2))/lib$(3).so" 2>/dev/null | \
	sed -n 's/^ *SONAME *\(.*\)/-D$(1)_SONAME=\\"\1\\"/p' | grep . && \
	$(PKG_CONFIG) --cflags $(2) | sed "s/-I/-isystem/g"))
OPTIONAL_CFLAGS := $(call optional,SNDFILE,sndfile,sndfile) $(call optional,MATIO,matio,matio) \
	$(call optional,ARCHIVE,libarchive,archive) $(call optional,EXPAT,expat,expat) \
	$(call optional,NETTLE,nettle,nettle)
FORMAT_OBJS := $(filter $(B)/obj/lib/kit/formats/%,$(KIT_OBJS))
$(FORMAT_OBJS) $(FORMAT_OBJS:.o=.fuzz.o): CREST_CPPFLAGS += $(OPTIONAL_CFLAGS)
$(FORMAT_OBJS) $(FORMAT_OBJS:.o=.fuzz.o): $(call record,optional,$(OPTIONAL_CFLAGS))

.PHONY: optional-cflags
optional-cflags:
	@echo $(OPTIONAL_CFLAGS)

$(KIT_OBJS): OBJ_CFLAGS = -fPIC
# Their loops run over every sample.
$(filter %/measure/spectrum.o $(B)/obj/lib/kit/frame/%,$(KIT_OBJS)): OBJ_CFLAGS += -O3
$(KIT_OBJS) $(B)/$(KIT_SONAME): private PACKAGES = $(KIT_PACKAGES)

$(B)/$(KIT_SONAME): private LINK_FLAGS = -shared -Wl,-soname,$(KIT_SONAME) \
	-Wl,--version-script=lib/kit/libcrestkit.map
$(B)/$(KIT_SONAME): private CREST_LIBS += -L$(B) -lcrest
$(B)/$(KIT_SONAME): $(KIT_PARTS) lib/kit/libcrestkit.map $(B)/libcrest.so
	$(link)

$(B)/libcrestkit.so: $(B)/$(KIT_SONAME)
	$(Q)ln -sf $(KIT_SONAME) $@

$(B)/obj/libcrestkit.o: $(KIT_PARTS)
	$(seal)

$(B)/libcrestkit.a: $(B)/obj/libcrestkit.o
	$(archive)

EXAMPLES := $(patsubst Documentation/%.c,$(B)/%,$(wildcard Documentation/examples/*.c))

$(B)/obj/Documentation/%.o: CREST_CPPFLAGS = -D_GNU_SOURCE -Ilib/api
$(B)/examples/%: private LINK_FLAGS = -Wl,-rpath,'$$ORIGIN/..'
$(B)/examples/%: private CREST_LIBS += -L$(B) -lcrest
$(B)/examples/%: $(B)/obj/Documentation/examples/%.o $(B)/libcrest.so
	$(link)

all: $(B)/libcrest.so $(B)/libcrest.a $(B)/libcrestkit.so $(B)/libcrestkit.a $(EXAMPLES)
