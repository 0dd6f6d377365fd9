/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: every difference between the QEMUs that the card builds in */
#ifndef HW_MISC_CREST_COMPAT_H
#define HW_MISC_CREST_COMPAT_H

#define CREST_QEMU_SINCE(major, minor) \
    (QEMU_VERSION_MAJOR * 100 + QEMU_VERSION_MINOR >= (major) * 100 + (minor))

#if __has_include("hw/pci/pci_device.h")
#include "hw/pci/pci_device.h"
#else
#include "hw/pci/pci.h"
#endif

#if __has_include("hw/core/qdev-properties.h")
#include "hw/core/qdev-properties.h"
#else
#include "hw/qdev-properties.h"
#endif

#if !CREST_QEMU_SINCE(9, 2)
#define device_class_set_legacy_reset(dc, fn) ((dc)->reset = (fn))
#endif

/* A list of properties is constant now, and has no end mark. */
#if CREST_QEMU_SINCE(10, 0)
typedef const Property CrestProperty;
#define CREST_PROPERTIES_END
#else
typedef Property CrestProperty;
#define CREST_PROPERTIES_END DEFINE_PROP_END_OF_LIST()
#endif

#if CREST_QEMU_SINCE(10, 1)
typedef const void CrestClassData;
#else
typedef void CrestClassData;
#endif

#endif
