// SPDX-License-Identifier: MIT
#include <math.h>

#include "adjacent.h"
#include "kit/scope.h"

#define SLACK 1e-9
#define MOST_DB 200 /* where a channel holds nothing at all */
#define NEAR_WINDOW_DB 6
#define SURE_ACLR_DB 76 /* a window that shows this much needs no warning */

static const struct channel_place {
	const char *name;
	int spacings;
} places[] = { { "lower", -1 }, { "upper", 1 }, { "lower2", -2 }, { "upper2", 2 } };

static const struct carrier *outer(const struct raster *raster, const struct channel_place *place)
{
	return &raster->bands.at[place->spacings < 0 ? 0 : raster->bands.count - 1];
}

double raster_least_spacing(const struct raster *raster)
{
	return raster->bands.count ?
		       fmax(outer(raster, &places[0])->width, outer(raster, &places[1])->width) :
		       0;
}

/* Carriers that stand side by side show their own spacing. */
static double spacing_at(const struct raster *raster, const struct channel_place *place)
{
	const struct carrier *band = outer(raster, place);
	double usual = band->width / USUAL_OCCUPANCY, apart = 0;

	if (raster->bands.count > 1)
		apart = fabs(band[place->spacings < 0 ? 1 : -1].centre - band->centre);
	return raster->spacing ?: apart >= band->width && apart < usual ? apart : usual;
}

/* False unless the channel is clear of its carrier, and within the rate. */
static bool find_channel(const struct raster *raster, const struct channel_place *place,
			 struct band *channel)
{
	double spacing;

	if (!raster->bands.count)
		return false;
	spacing = spacing_at(raster, place);
	channel->centre = outer(raster, place)->centre + place->spacings * spacing;
	channel->width = outer(raster, place)->width;
	return spacing > channel->width - SLACK &&
	       fabs(channel->centre) + channel->width / 2 < 0.5 + SLACK;
}

static json_t *band_json(struct band band, double rate)
{
	return json_pack("{so so so so}", "centre_hz", report_number(band.centre * (rate ?: NAN)),
			 "width_hz", report_number(band.width * (rate ?: NAN)), "centre",
			 report_number(band.centre), "width", report_number(band.width));
}

json_t *bands_json(const struct raster *raster, const struct survey *survey)
{
	double whole = spectrum_level(&survey->fine, (struct band){ 0, 1 });
	json_t *list = json_array();

	for (unsigned int i = 0; i < raster->bands.count; i++) {
		struct band band = { raster->bands.at[i].centre, raster->bands.at[i].width };
		double share = spectrum_level(&survey->fine, band) * band.width / whole;
		json_t *object = band_json(band, raster->rate);

		report_set(&object, "power_db",
			   report_db(10 * log10(share * survey_mean_power(survey))));
		report_append(&list, object);
	}
	return list;
}

json_t *adjacent_json(const struct raster *raster)
{
	json_t *object = json_object();
	struct band channel;

	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		report_set(&object, places[i].name,
			   find_channel(raster, &places[i], &channel) ?
				   band_json(channel, raster->rate) :
				   json_null());
	return object;
}

static double aclr_db(const struct raster *raster, const struct survey *survey,
		      const struct channel_place *place)
{
	struct band channel, own;
	double db;

	if (!find_channel(raster, place, &channel))
		return NAN;
	own = (struct band){ outer(raster, place)->centre, channel.width };
	db = 10 *
	     log10(spectrum_level(&survey->fine, own) / spectrum_level(&survey->fine, channel));
	return db > MOST_DB ? MOST_DB : db;
}

json_t *aclr_json(const struct raster *raster, const struct survey *survey)
{
	json_t *object = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		report_set(&object, places[i].name, report_db(aclr_db(raster, survey, &places[i])));
	return object;
}

/* What a Hann window spills from a flat band, beyond a gap; both are in bins. */
static double window_aclr_db(double width, double gap)
{
	return 10 * log10(width * (4 + 300 * pow(gap, 4)));
}

void aclr_check(const struct raster *raster, const struct survey *survey)
{
	for (const struct channel_place *place = places; place < places + 2; place++) {
		double aclr = aclr_db(raster, survey, place), size = survey->fine.size, width, most;

		if (isnan(aclr))
			continue;
		width = outer(raster, place)->width;
		most = window_aclr_db(width * size, (spacing_at(raster, place) - width) * size);
		if (most < SURE_ACLR_DB && aclr > most - NEAR_WINDOW_DB) {
			kit_warn(
				"the ACLR may be better than it reads: a spectrum of %.0f bins shows "
				"about %.0f dB at this spacing; use a longer recording, or narrower "
				"--bands",
				size, most);
			return;
		}
	}
}
