// SPDX-License-Identifier: MIT
#include "pace.h"

void dp_pace_pause(struct dp_pace *pace)
{
	pace->left = DP_PAUSE_WORK;
	if (pace->pause && !pace->pause->go_on(pace->pause))
		longjmp(*pace->given_up, 1);
}
