# SPDX-License-Identifier: MIT

PYTHON ?= /usr/bin/python3
# Or `so`, for a module that uses the installed libraries.
PYTHON_LINK ?= a

NATIVE := $(B)/python/crest/_native.abi3.so
NATIVE_LIBS := $(B)/libcrestkit.$(PYTHON_LINK) $(B)/libcrest.$(PYTHON_LINK)
PYTHON_FILES := $(patsubst lib/%,$(B)/%,$(wildcard lib/python/crest/*.*))

$(B)/obj/python/native.c: lib/python/declare.py lib/api/crest.h lib/kit/crestkit.h
	$(call quiet,GEN)
	$(Q)$(PYTHON) -B $< $@ $(filter %.h,$^) >/dev/null && touch $@

$(B)/obj/python/native.o: private OBJ_CFLAGS = -fPIC -Ilib/kit -Wno-unused-parameter \
	-Wno-missing-field-initializers \
	-isystem $(shell $(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))')
$(B)/obj/python/native.o: $(B)/obj/python/native.c $(FLAGS)
	$(compile)

$(NATIVE): private LINK_FLAGS = -shared -Wl,--exclude-libs,ALL
$(NATIVE): private PACKAGES = $(if $(filter a,$(PYTHON_LINK)),$(KIT_PACKAGES))
$(NATIVE): private CREST_LIBS += $(filter %.so,$(NATIVE_LIBS))
$(NATIVE): $(B)/obj/python/native.o $(NATIVE_LIBS) $(call record,python.link,$(PYTHON_LINK))
	$(link)

$(PYTHON_FILES): $(B)/%: lib/%
	$(Q)install -Dm 644 $< $@

.PHONY: python

python: $(NATIVE) $(PYTHON_FILES) ## the Python package, for PYTHONPATH=build/python
