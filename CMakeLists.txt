cmake_minimum_required(VERSION 3.20)
project(misa LANGUAGES CXX)

option(MISA_WERROR "Treat compiler warnings as errors" OFF)
option(MISA_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The hot paths are inline in headers, so link-time optimisation only slows the build.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
# Python comes without MSVC's C++ runtime, and std::mutex crashes on an older copy of it, such as
# another package may have loaded. So the core carries its own.
set(CMAKE_MSVC_RUNTIME_LIBRARY "MultiThreaded$<$<CONFIG:Debug>:Debug>")

# .ci/cross.py reads these two lists and the standard.
set(MISA_FOLDERS bindings scenarios moves local soft search exact ega dispatch roster engine model baselines)
set(MISA_WARNINGS -Wall -Wextra -Wshadow)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Each folder is one translation unit, since most of a build's time goes to parsing headers. So the
# private names of one folder's files must differ. Unlike CMake's own unity files, these have no
# absolute paths, so ccache knows them again in another place. Their name makes Clang's analyser
# look into the files that they include.
foreach(folder IN LISTS MISA_FOLDERS)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/cpp" "cpp/${folder}/*.cpp")
  list(TRANSFORM files REPLACE "^(.+)$" "#include \"\\1\"  // NOLINT\n")
  list(JOIN files "" includes)
  set(unit "${PROJECT_BINARY_DIR}/UnifiedSource-${folder}.cpp")
  file(CONFIGURE OUTPUT "${unit}" CONTENT "${includes}")
  list(APPEND MISA_SOURCES "${unit}")
endforeach()
pybind11_add_module(_core NO_EXTRAS ${MISA_SOURCES})
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads)

if(MSVC)
  # pybind11 adds /bigobj. The two numbers warn of narrowing, which -Wall leaves out too.
  target_compile_options(_core PRIVATE /utf-8 /W4 /wd4244 /wd4267 $<$<BOOL:${MISA_WERROR}>:/WX>)
else()
  target_compile_options(_core PRIVATE ${MISA_WARNINGS} $<$<BOOL:${MISA_WERROR}>:-Werror>)
  # On ARM, a fused multiply-add would round a score otherwise than on x86-64.
  target_compile_options(_core PRIVATE -ffp-contract=off)
  # The bindings are slow to optimise, and take none of a search's time.
  set_source_files_properties("${PROJECT_BINARY_DIR}/UnifiedSource-bindings.cpp"
                              PROPERTIES COMPILE_OPTIONS $<IF:$<BOOL:${MISA_SANITIZE}>,-O0,-O1>)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT MISA_SANITIZE)
  # The moves are layers of small functions, of which GCC by default inlines too few.
  set_source_files_properties("${PROJECT_BINARY_DIR}/UnifiedSource-moves.cpp"
                              "${PROJECT_BINARY_DIR}/UnifiedSource-dispatch.cpp"
                              "${PROJECT_BINARY_DIR}/UnifiedSource-local.cpp"
                              "${PROJECT_BINARY_DIR}/UnifiedSource-soft.cpp"
                              PROPERTIES COMPILE_OPTIONS
                              "--param=inline-unit-growth=200;--param=max-inline-insns-auto=60")
endif()
if(MISA_SANITIZE)
  target_compile_options(_core PRIVATE -O1 -g1 -fsanitize=address,undefined
                                       -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_definitions(_core PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core DESTINATION misa)
