# A CMake toolchain file for the ST231: cmake --toolchain st231.cmake
# psicc and psi-sim must be on PATH.

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR st231)
set(CMAKE_C_COMPILER psicc --target=st231-elf)
set(CMAKE_CROSSCOMPILING_EMULATOR psi-sim)

# The host's libraries and headers are of no use on the target.
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
