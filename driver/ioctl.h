/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_IOCTL_H
#define CREST_IOCTL_H

#include <linux/types.h>

struct crest_file;

long crest_ioctl(struct crest_file *file, unsigned int cmd, void __user *user);

#endif /* CREST_IOCTL_H */
