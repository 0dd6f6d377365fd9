#!/bin/bash
# SPDX-License-Identifier: MIT
#
# The tarball builds without git, installs, serves a program and its author, and uninstalls.
# shellcheck disable=SC2317 # ok calls functions by their names

. "$(dirname "$0")/../release.sh"

unset CREST_BUILD
source=$TMP/crest-$VERSION
prefix="$TMP/a prefix"

files() {
	find "$1" ! -type d -printf '%P\n' | LC_ALL=C sort
}

# completed WORD...: what bash offers for the last
completed() (
	# shellcheck source=tools/package/completion.sh
	. "$prefix/share/bash-completion/completions/crest"
	COMP_WORDS=(crest "$@")
	COMP_CWORD=$#
	_crest crest "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
)

page() {
	LC_ALL=C.UTF-8 MANWIDTH=200 man --warnings -M "$prefix/share/man" "$@"
}

tar -xf "$(CREST_BUILD=$TMP "$TOP/tools/package/dist")"
is "the top level holds what it may" "$(cd "$source" && LC_ALL=C && echo *)" \
	"Documentation LICENSES Makefile README.md driver lib qemu-device tests tools uapi"
ok "the tarball builds and installs" make -C "$source" -j 2 CFLAGS=-O1 install PREFIX="$prefix"
ok "it packs itself again, to the same bytes" \
	cmp "$(make -s -C "$source" dist)" "crest-$VERSION.tar.gz"
touch before
ok "it installs below DESTDIR" env -u CC -u CFLAGS -u CPPFLAGS -u LDFLAGS \
	make -C "$source" install PREFIX=/usr DESTDIR="$TMP/stage"
is "with no flags, it writes nothing to the source or the build" "$(find "$source" -newer before)" ""
is "the same files" "$(files stage/usr)" "$(files "$prefix")"
is "which do not name DESTDIR" "$(grep -rlF "$TMP/stage" stage)" ""
exits "a prefix that is not absolute" 2 'PREFIX=here.*absolute' \
	make -C "$source" CFLAGS=-O1 install PREFIX=here
mv "$source/build" built

export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
ok "the installed command sends and receives" round_trip "$prefix/bin/crest"
is "pkg-config has the version" "$(pkg-config --modversion crest)" "$VERSION"
cp "$TOP"/Documentation/examples/*.c .
for example in simple stream streaming; do
	ok "$example.c builds with pkg-config" \
		bash -c "${cc[*]} $example.c $(pkg-config --cflags --libs crest) -o $example"
	ok "and has under 80 lines" test "$(wc -l <$example.c)" -lt 80
done
like "it needs the library by its major version" "$(readelf -d simple)" 'NEEDED.*\[libcrest\.so\.0\]'
like "and runs" "$(./simple)" 'received: Bits go in'
ok "it links statically" \
	bash -c "${cc[*]} -static simple.c $(pkg-config --static --cflags --libs crest) -o static"
is "and runs alike" "$(./static)" "$(./simple)"

cp "$RELEASE/kit_user.c" .
is "pkg-config has the kit's version" "$(pkg-config --modversion crestkit)" "$VERSION"
ok "a user of the kit builds with pkg-config" \
	bash -c "${cc[*]} kit_user.c $(pkg-config --cflags --libs crestkit) -o kit"
like "it needs the kit by its major version" "$(readelf -d kit)" 'NEEDED.*\[libcrestkit\.so\.0\]'
./kit >kit.json
is "it sends a millisecond of lte5" "$(jq .samples kit.json)" 7680
is "and measures it as the command does" "$(jq .peak_to_average_db,.cubic_metric_db kit.json | xargs)" \
	"$(report .peak_to_average_db,.cubic_metric_db papr kit.sigmf-meta)"
ok "it links statically" \
	bash -c "${cc[*]} -static kit_user.c $(pkg-config --static --cflags --libs crestkit) -o static"
is "and runs alike" "$(./static)" "$(<kit.json)"

printf '#include <%s>\n' crestkit.h crest.h crest_abi.h >all.c
echo 'int main(void) { crest_sink_close(0); return !crest_version(); }' >>all.c
for compiler in "${cc[*]} -std=c11" "${CXX:-c++} -x c++ -std=c++11" "${CXX:-c++} -x c++ -std=c++20"; do
	ok "the headers serve $compiler" bash -c "$compiler -pedantic-errors -Wall -Wextra -Wundef \
		-Werror all.c $(pkg-config --cflags --libs crestkit) -o all && ./all"
done

is "every command has a manual page" "$(cd "$prefix/share/man/man1" && echo crest-*)" \
	"$(commands | sed 's/.*/crest-&.1/' | sort | paste -sd ' ')"
is "no page draws a warning" "$(for name in "$prefix"/share/man/man[14]/* "$prefix"/share/man/man3/lib*; do
	page -l "$name" 2>&1 >/dev/null
done)" ""
like "a command's has its flags" "$(page crest-tx)" 'OPTIONS.*--random BLOCKS.*PROFILE.*--scheme.*EXAMPLES'
like "a function's has its declaration" "$(page crest_reap)" 'int crest_reap\(.*the longest wait'
like "so has one of the kit" "$(page crest_measure)" '^LIBCRESTKIT.*int crest_measure\(.*how to measure'
like "the driver's has the ioctls" "$(page 4 crest)" 'struct crest_sqe \{.*CREST_IOCTL_ENTER'

is "bash completes a command" "$(completed se)" selftest
is "a flag" "$(completed tx --ov)" --oversample
is "a flag's value" "$(completed tx --mapping '')" '3gpp wifi'
is "one after an equals sign" "$(completed rx --preset = nr1)" nr100
is "a scheme" "$(completed compare --json d)" 'dft dht'
is "and leaves a file to the shell" "$(completed tx -o '')$(completed tx --json '')" ""

touch "$prefix/bin/other"
ok "it uninstalls, with no build" make -C "$source" uninstall PREFIX="$prefix"
is "all but what was there besides" "$(files "$prefix")" bin/other
ok "and below DESTDIR" make -C "$source" uninstall PREFIX=/usr DESTDIR="$TMP/stage"
is "too" "$(files stage)" ""
ok "which made no build folder" test ! -e "$source/build"
finish
