# The build systems' own ways to ask for link-time optimisation.
# needs: cmake meson ninja make ccache
. "$HERE/inputs/common.sh"
export XDG_CACHE_HOME=$PWD/cache CCACHE_DIR=$PWD/ccache
cmake -G Ninja -B cmake -DCMAKE_BUILD_TYPE=Release -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON
meson setup meson -Db_lto=true -Dbuildtype=release
for build in cmake meson; do
    ninja -C $build
    test "$($build/program)" = 42
    grep -rlF psicc.lto $build --include='*.o'
done
export CC='ccache psicc' CFLAGS='-O2 -g -flto'
builds_and_rebuilds ./program make -j2 -f plain.mk
