# SPDX-License-Identifier: MIT
# shellcheck shell=bash
#
# In a guest with faults=on: arming the first card's faults. Call look_up first.

# Fill the array $constant from the card's and the driver's headers, and set the card's $address.
look_up() {
	local name value

	declare -gA constant
	while read -r name value; do
		constant[$name]=$value
	done < <(sed -En 's/^(#define |\t)CREST_(\w+) (= )?([0-9a-fx]+).*/\2 \4/p' \
		"$TOP"/uapi/crest_{regs,abi}.h)
	address=$(cd -P /sys/class/crest/crest0/device && echo "${PWD##*/}")
}

# fault_register NAME [VALUE]: read or write it
fault_register() {
	setpci -s "$address" "${constant[CFG_FAULT_$1]}.l${2:+=$(printf %x "$2")}"
}

# arm FAULT CURE
arm() {
	local fault=${constant[FAULT_$1]} cure=${constant[CURE_$2]} shift=${constant[FAULT_CURE_SHIFT]}

	fault_register ARM $((fault | cure << shift))
}
