cmake_minimum_required(VERSION 3.25)
project(Sapwood VERSION 0.1.0 LANGUAGES C CXX)

option(SAPWOOD_CUDA "Build the CUDA back end where nvcc is present" ON)
option(SAPWOOD_FUZZ "Build the fuzzers; needs Clang" OFF)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
include(cmake/Archives.cmake)

enable_testing()
foreach(part proto engine cuda server clients/cli clients/python clients/web tests)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

include(cmake/Package.cmake)
