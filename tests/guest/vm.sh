#!/bin/bash
# SPDX-License-Identifier: MIT
#
# What tools/crest-vm promises.
# Kernels: stock
# shellcheck disable=SC2016 # dollar signs must reach the guest as they are

. "$(dirname "$0")/../tap.sh"

run crest-vm --help
like "--help has an example" "$status $stdout" '^0 .*example:'
for words in '--cards many' '--kernel old' '--memory 2' '--iomu' '--expect ('; do
	# shellcheck disable=SC2086
	run crest-vm $words -- true
	like "$words is bad usage, and is named" "$status ${stderr##*$'\n'}" "^2 .*${words% *}"
done

mkdir 'a folder, with $igns' && cd 'a folder, with $igns' || exit
cat >script <<'END'
cat
printf '%s\n' "$@" >arguments
pwd >folder
command -v crest >crest
echo /dev/crest* >nodes
crest info --json >info.json
uname -r >release
touch "$CREST_BUILD/from-the-guest" 2>refusal
sleep 1000 &
echo complaint >&2
exit 42
END
head -c 3000000 /dev/urandom >sent
arguments=('two words' "it's" '$HOME' '*' '' --cards)
CREST_SIMD=generic crest-vm --timeout 300 --cards 2 --device-opts workers=3 -- \
	bash script "${arguments[@]}" <sent >received 2>errors
is "the command's exit status is passed on, though a child lives" $? 42
ok "standard input and output carry any bytes" cmp sent received
is "standard error stays apart" "$(tail -n 1 errors)" complaint
is "arguments arrive as they were" "$(<arguments)" "$(printf '%s\n' "${arguments[@]}")"
is "the command runs in the current folder, and writes there" "$(<folder)" "$PWD"
like "the host's other files are read-only" "$(<refusal)" 'Read-only file system'
is "this build's crest is on the path" "$(<crest)" "$BUILD/crest"
is "--cards 2 gives two devices" "$(<nodes)" "/dev/crest0 /dev/crest1"
is "--device-opts reaches the card" "$(jq -r .workers info.json)" 3
is "and so does CREST_SIMD" "$(jq -r .simd info.json)" generic
is "the kernel is the stock one" "$(<release)" "$(<"$("$TOP/tools/vm/kernel" stock)/release")"

# Each answer is typed once its cue has appeared on the terminal.
run /usr/bin/python3 - <<'END'
import os, pty, sys
child, terminal = pty.fork()
if not child:
    os.execlp("crest-vm", "crest-vm", "--timeout", "300")
for cue, answer in ((b"guest:", b"sh -c 'echo $((6 * 7))nd; exec sleep 1000'\n"),
                    (b"42nd", b"\3"), (b"guest:", b"exit\n")):
    seen = b""
    while cue not in seen:
        seen += os.read(terminal, 4096)
    os.write(terminal, answer)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
END
is "on a terminal there is a shell, in which Ctrl-C ends a command" "$status" 130

warn='for word; do echo "<4>WARNING: $word by a test" >/dev/kmsg; done'
ok "--expect excuses a kernel warning" crest-vm --timeout 300 --expect 'meant by' -- sh -c "$warn" - meant
run crest-vm --timeout 300 --expect 'meant by' -- sh -c "$warn" - meant made
is "any other fails a command that succeeded" "$status" 125
like "and is shown" "$stderr" 'WARNING: made by a test'

run crest-vm --timeout 300 -- sh -c 'echo "<4>workqueue: work func f enqueued on deprecated workqueue." >/dev/kmsg'
like "so does the use of a deprecated interface, which has no call trace" "$status $stderr" '^125 .*deprecated'

run crest-vm --timeout 300 -- sh -c 'echo b >/proc/sysrq-trigger'
like "a guest that ends early is a failure" "$status $stderr" '^125 .*ended before'

timeout 300 sh -c 'until [ -e boots.log ]; do sleep 0.1; done; echo first >>boots.log' &
run crest-vm --timeout 300 --boot-timeout 2 --log boots.log --qemu-arg=-S -- true
like "a guest that does not boot is started again, once" "$status $stderr" \
	'^125 [^;]*not booted after 2 s; starting it again[^;]*twice$'
wait $!
is "and the log keeps the first boot" "$(<boots.log)" first

run crest-vm --timeout 1 -- sleep 1000
like "--timeout ends the guest" "$status $stderr" '^124 .*after 1 s'
finish
