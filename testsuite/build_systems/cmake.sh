# needs: cmake ninja
. "$HERE/inputs/common.sh"
cmake -G Ninja -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo
grep 'CMAKE_C_LIBRARY_ARCHITECTURE "x86_64-linux-gnu"' build/CMakeFiles/*/CMakeCCompiler.cmake
builds_and_rebuilds build/program ninja -C build
ctest --test-dir build
