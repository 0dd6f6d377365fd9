/* SPDX-License-Identifier: MIT */
/* Driving a link from a file, to its end. */
#ifndef KIT_FRAMES_H
#define KIT_FRAMES_H

#include "pump.h"

/* As pump_run_stage(), once the stage has begun. */
int frames_send(struct pump *pump);
/* All that is left of @source; once kit_stopped(), that counts as its end. */
int frames_receive(struct crest_link *link, struct source *source, struct sink *sink);

#endif
