// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "carriers.h"
#include "fail.h"
#include "scan.h"

#define SLACK 1e-12 /* of the rate, for edges that touch but for rounding */
#define MAX_QUOTE 40

/* A band as it was written. */
struct entry {
	struct carrier carrier;
	const char *text;
	int length;
};

#define BAND "%s: band '%.*s'"
#define QUOTE(entry) (entry)->length, (entry)->text

static bool take_carrier(const char **text, struct carrier *carrier)
{
	carrier->db = 0;
	if (!take_hertz(text, &carrier->centre) || !take_word(text, ":") ||
	    !take_hertz(text, &carrier->width))
		return false;
	if (take_word(text, ":")) {
		if (!take_number(text, &carrier->db))
			return false;
		take_word(text, "dB");
	}
	return take_end(text) || **text == ',';
}

static int check_entry(const char *field, const struct entry *entry, double rate,
		       struct crest_error *error)
{
	const struct carrier *carrier = &entry->carrier;
	double low = carrier_low(carrier), high = carrier_high(carrier), whole = rate ?: 1;
	double reach = fmax(-low, high);

	if (carrier->width <= 0)
		return refuse(error, BAND " has a width of %g: use more than 0", field,
			      QUOTE(entry), carrier->width);
	if (fabs(carrier->db) > MAX_CARRIER_DB)
		return refuse(error, BAND " asks for %g dB more error: use -%d to %d", field,
			      QUOTE(entry), carrier->db, MAX_CARRIER_DB, MAX_CARRIER_DB);
	if (!rate && carrier->width > 1)
		return refuse(error,
			      BAND " is in hertz, and no rate is known: give the rate, or use "
				   "shares of it, as in 0:0.25",
			      field, QUOTE(entry));
	/* Only where hertz make no sense: a recording may really have a rate of a few. */
	if (rate >= 1e3 && carrier->width <= 1 && reach <= 1)
		return refuse(error,
			      BAND " is in shares of the rate, which is known: use hertz, as in "
				   "%.9g:%.9g",
			      field, QUOTE(entry), carrier->centre * rate, carrier->width * rate);
	if (reach / whole > 0.5 + SLACK)
		return refuse(error,
			      BAND " reaches %.9g%s, outside the rate: keep it within +-%.9g, "
				   "counted from the recording's centre",
			      field, QUOTE(entry), high < reach ? low : high, rate ? " Hz" : "",
			      whole / 2);
	return 0;
}

static int take_entry(const char *field, const char **text, double rate, struct entry *entry,
		      struct crest_error *error)
{
	take_end(text);
	entry->text = *text;
	entry->length = MIN(strcspn(*text, ","), MAX_QUOTE);
	if (!take_carrier(text, &entry->carrier))
		return refuse(error,
			      BAND
			      " cannot be read: use finite numbers, CENTRE:WIDTH[:DB], as in %s",
			      field, QUOTE(entry), rate ? "-20M:9M,20M:9M" : "-0.2:0.1,0.2:0.1");
	return check_entry(field, entry, rate, error);
}

static void insert(struct entry *entries, unsigned int count, const struct entry *entry)
{
	for (; count && entries[count - 1].carrier.centre > entry->carrier.centre; count--)
		entries[count] = entries[count - 1];
	entries[count] = *entry;
}

int scan_carriers(const char *field, const char *text, double rate, struct carriers *carriers,
		  struct crest_error *error)
{
	struct entry entries[MAX_CARRIERS], entry;
	double whole = rate ?: 1;
	unsigned int count = 0;

	carriers->count = 0;
	do {
		int ret = take_entry(field, &text, rate, &entry, error);

		if (ret)
			return ret;
		if (count == MAX_CARRIERS)
			return refuse(error,
				      "%s: too many bands; list at most %d, or join neighbours",
				      field, MAX_CARRIERS);
		insert(entries, count++, &entry);
	} while (take_word(&text, ","));

	for (unsigned int i = 0; i < count; i++) {
		const struct carrier *own = &entries[i].carrier;
		double shared = i ? carrier_high(&entries[i - 1].carrier) - carrier_low(own) : 0;

		if (i && shared / whole > SLACK)
			return refuse(error,
				      BAND " overlaps '%.*s' by %.9g%s: narrow them, or give one "
					   "band for both",
				      field, QUOTE(&entries[i - 1]), QUOTE(&entries[i]), shared,
				      rate ? " Hz" : "");
		carriers->at[i] =
			(struct carrier){ own->centre / whole, own->width / whole, own->db };
	}
	carriers->count = count;
	return 0;
}
