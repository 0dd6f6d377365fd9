#!/bin/bash
# SPDX-License-Identifier: MIT
#
# Files are replaced whole or not at all; devices and pipes are written in place.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

payload 100000 >in.bin
crest tx in.bin -o good.cf32 >/dev/null
mkdir out
echo old | tee out/a.cf32 >out/a.csv
both=(-o out/a.cf32 --records out/a.csv)

untouched() {
	is "$1 leaves the old files, and no other" "$(cat out/a.cf32 out/a.csv && ls -A out)" \
		$'old\nold\na.cf32\na.csv'
}

(cat good.cf32 && echo) >cut.cf32
exits "input that goes wrong late" 1 'inside sample' crest tx cut.cf32 "${both[@]}"
untouched "it"
exits "a write that fails" 1 'a.cf32.*too large' \
	bash -c 'ulimit -f 1000; exec "$@"' - crest tx in.bin "${both[@]}"
untouched "it"
exits "records that fail" 1 '/dev/full.*No space' crest tx in.bin -o out/a.cf32 --records /dev/full
untouched "it"

# Job control keeps SIGINT from being ignored in the background.
set -m
mkfifo pipe
for signal in INT TERM HUP KILL; do
	crest tx pipe "${both[@]}" &
	exec 3>pipe
	# More than a pipe holds, so tx is under way.
	cat in.bin in.bin >&3
	kill -s $signal $!
	wait $! 2>/dev/null
	is "SIG$signal ends tx as that signal" "$(kill -l $?)" $signal
	exec 3>&-
	# A file system without nameless files keeps the temporary ones.
	[ $signal != KILL ] || rm -f out/.crest-*
	untouched "it"
done

is_computing() {
	[ "$(cut -d ' ' -f 14 "/proc/$1/stat")" -ge 10 ]
}
crest tx --random 1e12 --threads 1 --json >part.json 2>part.txt &
eventually is_computing $!
kill -s INT $!
wait $!
is "a run with no file reports its part on SIGINT" "$? $(jq '.blocks > 0' part.json)" "130 true"
like "and says so" "$(<part.txt)" 'interrupted after [0-9]+ of 1000000000000 blocks'
set +m

chmod 640 out/a.cf32
ln -s out/a.cf32 link
ok "a run succeeds through a link" crest tx in.bin -o link
ok "and replaces the link's target" cmp good.cf32 out/a.cf32
is "which keeps its mode" "$(stat -c '%F %a' link out/a.cf32)" $'symbolic link 777\nregular file 640'
ln -s new.cf32 out/dangling
(umask 027 && crest tx in.bin -o out/dangling >/dev/null)
is "a dangling link gets its file, by the umask" "$(stat -c %a out/new.cf32)" 640
ok "a name may be as long as the file system allows" crest tx in.bin -o "$(printf %0255d 0)"

cat pipe >piped.cf32 &
crest tx in.bin -o pipe >/dev/null
wait
ok "a named pipe gets the samples" cmp good.cf32 piped.cf32
ok "and stays a pipe" test -p pipe
ok "/dev/null takes both outputs" crest tx in.bin -o /dev/null --records /dev/null
ok "and stays a device" test -c /dev/null
exits "a full device is an error" 1 'No space' crest tx in.bin -o /dev/full
echo head | tee appended >by-number
crest tx in.bin -o /dev/stdout >>appended 2>/dev/null
ok "/dev/stdout is standard output, even on a file" cmp appended <(echo head && cat good.cf32)
crest tx in.bin -o /dev/fd/4 4>>by-number >/dev/null
ok "and /dev/fd/N is that open file" cmp appended by-number
run bash -c 'crest tx --random 1e9 -o - | head -c 1 >/dev/null'
is "tx ends quietly when its reader goes" "$status $stderr" "0 "
crest tx in.bin -o closed.cf32 <&- 2>&- >/dev/null
ok "a closed standard error puts no notice into the samples" cmp good.cf32 closed.cf32
exits "nor does the report go there" 1 'standard output' bash -c 'crest tx in.bin -o closed.cf32 >&-'

ln in.bin alias
exits "an input is never the output" 2 'both input and output' crest tx in.bin -o alias
exits "nor the records" 2 'both input and output' crest tx in.bin -o x --records in.bin
exits "nor in rx" 2 'both input and output' crest rx good.cf32 -o good.cf32
exits "two outputs need two files" 2 'two outputs' crest tx in.bin -o x --records ./x
exits "and two streams" 2 'two outputs' crest tx in.bin -o - --records -
exits "a missing folder" 1 'nowhere/x.*No such' crest tx in.bin -o nowhere/x
exits "a folder as output" 1 'out.*directory' crest tx in.bin -o out
exits "a folder as input" 1 'out is a folder' crest tx out -o x
ok "none of those left a file" test ! -e x

# on_terminal COMMAND: what it shows there
on_terminal() {
	TERM=xterm script -qec "$1" /dev/null </dev/null
}
like "samples stay off a terminal" "$(on_terminal 'crest tx in.bin -o -')" 'garble the terminal'
# The reader starts late, which outlasts the bar's own delay.
slow='crest tx --threads 1 --in-format bits in.bin -o - | (head -c 1; sleep 0.5; cat) >/dev/null'
like "a terminal shows progress" "$(on_terminal "$slow")" '\[[# ]{20}\] +[0-9]+% .* left'
run sh -c "$slow"
like "a log does not" "$stderr" '^engine'
finish
