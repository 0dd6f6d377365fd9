// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "args/flags.h"
#include "args/help.h"
#include "report/report.h"
#include "signals.h"
#include "text/spelling.h"

/* clang-format off */
static const struct command *const commands[] = {
	&tx_command,
	&rx_command,
	&cfr_command,
	&convert_command,
	&compare_command,
	&plot_command,
	&measure_command,
	&papr_command,
	&schemes_command,
	&presets_command,
	&list_command,
	&info_command,
	&stats_command,
	&selftest_command,
	&reset_command,
	&bench_command,
};
/* clang-format on */

static void print_overview(FILE *out)
{
	fputs("Usage: crest COMMAND [OPTION...]\n\n"
	      "Turn bits or QAM symbols into OFDM samples with a low peak-to-average power\n"
	      "ratio (PAPR), or lower the peaks of any waveform, on a Crest card or on the CPU.\n\n"
	      "Commands:\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
	fputs("\n`crest COMMAND --help` has the options, and `crest --version` the version.\n\n"
	      "Example:\n"
	      "  crest tx --fft 1024 --used 600 --scheme slm --random 10000\n",
	      out);
}

static const struct command *find_command(const char *name)
{
	struct spelling spelling = { .word = name };

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(name, commands[i]->name))
			return commands[i]->same_as ?: commands[i];
		spelling_offer(&spelling, commands[i]->name);
	}
	if (*name == '-')
		say("%s: options go after the command; `crest --help` lists the commands", name);
	else if (spelling.best)
		say("unknown command '%s': did you mean %s?", name, spelling.best);
	else
		say("unknown command '%s': `crest --help` lists them", name);
	return NULL;
}

static int dispatch(char **words)
{
	const struct command *command;
	struct call call;
	bool help;
	int ret;

	if (!*words) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(*words, "--version")) {
		printf("crest %s\n", crest_version());
		return 0;
	}
	help = !strcmp(*words, "help") || !strcmp(*words, "--help") || !strcmp(*words, "-h");
	if (help && !*++words) {
		print_overview(stdout);
		return 0;
	}
	command = find_command(*words);
	if (!command)
		return EXIT_USAGE;

	ret = call_parse(&call, command, words + 1);
	if (!ret && (help || call.help))
		help_command(command);
	else if (!ret)
		ret = command->run(&call);
	call_free(&call);
	return ret;
}

/* A file must not take a closed stream's number, and with it the reports. Using one still fails. */
static void plug_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
	int ret;

	plug_closed_streams();
	signals_init();
	ret = dispatch(argv + (argc > 0));
	ret = ret ?: report_flush();
	fflush(stdout);
	signals_finish();
	return ret;
}
