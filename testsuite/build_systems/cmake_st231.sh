# The toolchain file builds for the ST231, and tests run under the simulator.
# needs: cmake ninja
. "$HERE/inputs/common.sh"
sed -i 's/SHARED/STATIC/; /POSITION_INDEPENDENT/d' CMakeLists.txt
cmake -G Ninja -B build --toolchain "$HERE/../../tools/st231.cmake"
ninja -C build
ctest --test-dir build
test "$(psi-sim build/program)" = 42
