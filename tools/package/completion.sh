# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# Bash completion for crest. The words come from the command's own help, so they are never stale.

_crest_schemes() {
	"$1" schemes | sed -n 's/^\([a-z0-9]*\):.*/\1/p'
}

# _crest_words CREST COMMAND FLAG WORD: what WORD, which follows FLAG, could be; nothing for a file
_crest_words() {
	local help value

	help=$("$1" "$2" --help) || return
	[[ $3 != -* ]] || value=$(awk -F '  +' -v flag="$3" \
		'$2 ~ /^-/ { n = split($2, w, ",? "); for (i = 1; i < n; i++) if (w[i] == flag) v = w[n] }
		END { if (v !~ /^-/) print v }' <<<"$help")
	case $3:${value:-} in
	--preset:?*) "$1" presets | awk 'NR > 1 { print $1 }' ;;
	--scheme:?*) _crest_schemes "$1" ;;
	--engine:?*) echo auto card soft && compgen -G '/dev/crest[0-9]*' ;;
	*:*'|'*) echo "${value//|/ }" ;;
	*:)
		if [[ $4 == -* ]]; then
			sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p' <<<"$help"
		elif [ "$2" = compare ]; then
			_crest_schemes "$1"
		fi
		;;
	esac
}

_crest() {
	local crest=${1/#\~/$HOME} word=$2 flag=$3 words

	# Bash makes three words of --flag=value.
	if [ "$flag" = = ]; then
		flag=${COMP_WORDS[COMP_CWORD - 2]}
	fi
	if [[ $COMP_CWORD -eq 1 || ${COMP_WORDS[1]} == help ]]; then
		words="$("$crest" --help | sed -n 's/^  \([a-z]*\)   *.*/\1/p') help --help --version"
	else
		words=$(_crest_words "$crest" "${COMP_WORDS[1]}" "$flag" "$word" 2>/dev/null)
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _crest crest
