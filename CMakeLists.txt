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

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE MISA_SOURCES CONFIGURE_DEPENDS cpp/*.cpp)
file(GLOB MISA_BINDINGS cpp/bindings/*.cpp)
if(SKBUILD)
  # As one translation unit, the bindings compile pybind11 once. Unlike CMake's own unity files,
  # this one has no absolute paths, so ccache knows it again in another folder. Its name makes
  # Clang's analyser look into the files that it includes.
  list(REMOVE_ITEM MISA_SOURCES ${MISA_BINDINGS})
  list(TRANSFORM MISA_BINDINGS REPLACE "^.*/(bindings/[^/]+)$" "#include \"\\1\"  // NOLINT\n")
  list(JOIN MISA_BINDINGS "" MISA_INCLUDES)
  set(MISA_BINDINGS "${PROJECT_BINARY_DIR}/UnifiedSource-bindings.cpp")
  file(CONFIGURE OUTPUT "${MISA_BINDINGS}" CONTENT "${MISA_INCLUDES}")
  list(PREPEND MISA_SOURCES "${MISA_BINDINGS}")
endif()
pybind11_add_module(_core NO_EXTRAS ${MISA_SOURCES})
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads)

if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${MISA_WERROR}>:-Werror>)
  # The bindings are most of the build's time and none of a search's.
  set_source_files_properties(${MISA_BINDINGS} PROPERTIES COMPILE_OPTIONS -O1)
endif()
if(MISA_SANITIZE)
  target_compile_options(_core PRIVATE -O1 -g1 -fsanitize=address,undefined
                                       -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_definitions(_core PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core DESTINATION misa)
