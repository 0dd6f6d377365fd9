// SPDX-License-Identifier: GPL-2.0-only
/* The one copy of the tracepoints' code. */

#ifndef __CHECKER__
#define CREATE_TRACE_POINTS
#include "trace.h"
#endif
