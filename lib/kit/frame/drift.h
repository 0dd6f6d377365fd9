/* SPDX-License-Identifier: MIT */
/* A Kalman filter for something that grows at a nearly steady rate: a carrier's phase, or a delay. */
#ifndef KIT_DRIFT_H
#define KIT_DRIFT_H

struct drift {
	double value, rate;
	double doubt, shared, rate_doubt; /* their covariance */
	double wander; /* the variance that the value gains in a unit of time; it is learnt */
};

void drift_advance(struct drift *drift, double time);
/* The value was seen to be this much higher, with this variance. Returns what was added to it. */
double drift_correct(struct drift *drift, double error, double variance);

#endif
