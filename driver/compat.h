/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the kernels that the driver builds on. */
#ifndef CREST_COMPAT_H
#define CREST_COMPAT_H

#include <linux/mm.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
static inline void vm_flags_set(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags |= flags;
}
#endif

#endif /* CREST_COMPAT_H */
