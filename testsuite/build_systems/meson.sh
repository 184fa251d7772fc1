# needs: meson ninja
. "$HERE/inputs/common.sh"
meson setup build
builds_and_rebuilds build/program ninja -C build test
