# A second build is all hits, and a changed header is still noticed.
# needs: ccache make
. "$HERE/inputs/common.sh"
export CC='ccache psicc' CCACHE_DIR=$PWD/cache CFLAGS='-O2 -g'
# ccache does not trust files that were written a moment ago.
touch -d yesterday ./*.[ch]
make -f plain.mk
rm ./*.o
ccache --zero-stats
make -f plain.mk
ccache --print-stats | grep -x 'direct_cache_hit.3'
builds_and_rebuilds ./program make -f plain.mk
