# Make, with the flags that Debian builds its packages with.
# needs: make dpkg-buildflags
. "$HERE/inputs/common.sh"
eval "$(DEB_BUILD_MAINT_OPTIONS=hardening=+all dpkg-buildflags --export=sh)"
builds_and_rebuilds ./program make -j2 -f plain.mk check
nm -D program | grep __stack_chk_fail
