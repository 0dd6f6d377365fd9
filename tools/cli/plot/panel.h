/* SPDX-License-Identifier: MIT */
/* One pair of axes with its curves, as gnuplot's commands. Curve i has line style i + 1. */
#ifndef CLI_PANEL_H
#define CLI_PANEL_H

#include "curve.h"

#define PLOT_MAX_PANELS 11

struct panel {
	enum plot_panel kind;
	const char *unit; /* of a spectrum's frequencies, or what a CCDF counts */
	const struct plot_curve *curves;
	size_t count;
	const json_t *marked; /* the measurement whose bands a spectrum shows, or NULL */
	bool with_aclr; /* and its figures, which is only clear if it is alone */
	bool per_bit; /* errors are drawn against Eb/N0 */
	double lowest; /* a CCDF is drawn down to this share */
	double left, right, bottom, top; /* of the data */
};

/* Fill in the panels that are wanted and have data, and return their number. */
size_t panels_find(struct panel panels[PLOT_MAX_PANELS], enum plot_panel only,
		   const struct plot_curve *curves, size_t count);
bool panel_shows(const struct panel *panel, size_t curve);
/* In @text, a curve is made of its letter. */
void panel_draw(const struct panel *panel, bool text, FILE *script);
char panel_letter(size_t curve);

#endif /* CLI_PANEL_H */
