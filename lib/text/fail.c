// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "crest_abi.h"
#include "fail.h"

/* The bytes in the printable UTF-8 character at @text, or 0 if it is none. */
static unsigned int printable_length(const unsigned char *text)
{
	unsigned int length = text[0] < 0x80 ? 1 : text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;

	if (text[0] < ' ' || (text[0] >= 0x7f && text[0] < 0xc2) || text[0] > 0xf4)
		return 0;
	for (unsigned int i = 1; i < length; i++)
		if ((text[i] & 0xc0) != 0x80)
			return 0;
	/* The second set of control characters. */
	return text[0] == 0xc2 && text[1] < 0xa0 ? 0 : length;
}

/* A long path must not push the cause and the cure off the end. */
static void shorten(char *out, size_t size, const char *text)
{
	size_t length = strlen(text), head = size / 4, tail = size - head - sizeof("...");

	if (length < size)
		memcpy(out, text, length + 1);
	else
		snprintf(out, size, "%.*s...%s", (int)head, text, text + length - tail);
}

void error_set(struct crest_error *error, int code, const char *format, ...)
{
	char text[2 * PATH_MAX + sizeof(error->message)];
	va_list args;

	if (!error)
		return;
	error->code = code;
	memset(error->reserved, 0, sizeof(error->reserved));
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	shorten(error->message, sizeof(error->message), text);

	/* Messages quote the caller's text, cut anywhere, and must stay one harmless line. */
	for (unsigned char *c = (unsigned char *)error->message; *c; c += printable_length(c))
		if (!printable_length(c))
			*c = *c < ' ' ? ' ' : '?';
}

static const struct {
	int code;
	const char *message;
} statuses[] = {
	[CREST_STATUS_OK] = { 0, "done" },
	[CREST_STATUS_BAD_JOB] = { -EINVAL, "the job is malformed" },
	[CREST_STATUS_BAD_HANDLE] = { -EINVAL, "the job's profile or buffer is gone" },
	[CREST_STATUS_BAD_RANGE] = { -EINVAL, "a range lies outside its buffer" },
	[CREST_STATUS_READ_ONLY] = { -EINVAL, "the job writes to a read-only buffer" },
	[CREST_STATUS_SHORT_INPUT] = { -EINVAL, "the input ends before the last block" },
	[CREST_STATUS_SHORT_OUTPUT] = { -EINVAL, "the output cannot hold the samples" },
	[CREST_STATUS_SHORT_RECORDS] = { -EINVAL, "the records do not cover every block" },
	[CREST_STATUS_SHORT_MASK] = { -EINVAL, "the mask does not cover every block" },
	[CREST_STATUS_BAD_PROFILE] = { -EINVAL, "the card finds the profile malformed" },
	[CREST_STATUS_UNSUPPORTED] = { -EOPNOTSUPP, "the card lacks what the profile asks for" },
	[CREST_STATUS_OVER_LIMIT] = { -EINVAL, "the profile is past the card's limits" },
	[CREST_STATUS_NO_MEMORY] = { -ENOMEM, "the card is out of memory" },
	[CREST_STATUS_DMA_ERROR] = { -EIO, "the card could not reach a buffer" },
	[CREST_STATUS_ABORTED] = { -EAGAIN,
				   "aborts kept losing the job; see dmesg, or raise retries=" },
	[CREST_STATUS_RESET] = { -EAGAIN,
				 "resets kept losing the job; see dmesg, or raise retries=" },
	[CREST_STATUS_NO_DEVICE] = { -ENODEV,
				     "the card is gone or dead; `crest list` tells what to do" },
	[CREST_STATUS_CARD_FAULT] = { -EIO, "the card's answer made no sense" },
	[CREST_STATUS_CANCELLED] = { -ECANCELED, "the job was cancelled" },
	[CREST_STATUS_EXPIRED] = { -ETIME, "the job's deadline passed" },
};

int status_errno(unsigned int status)
{
	return status < ARRAY_SIZE(statuses) ? statuses[status].code : -EIO;
}

const char *status_message(unsigned int status)
{
	return status < ARRAY_SIZE(statuses) ? statuses[status].message :
					       "the card gave a status unknown to this library";
}

bool all_zero(const uint64_t *words, size_t count)
{
	while (count--)
		if (*words++)
			return false;
	return true;
}
