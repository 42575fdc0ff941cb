cmake_minimum_required(VERSION 3.16)
project(asterix007 VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Wireshark dissector for ASTERIX category 007 (directed interrogation)")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    add_compile_options(-Wall -Wextra)
endif()
# Most of the plugin's time goes to small functions that are called across files.
include(CheckIPOSupported)
check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE)
add_compile_definitions(ASTERIX007_VERSION="${PROJECT_VERSION}")
include_directories(${PROJECT_SOURCE_DIR})

include(cmake/Dependencies.cmake)
include(GNUInstallDirs)

# The tables and the code that reads bytes by them; no call into Wireshark.
file(GLOB wire_sources CONFIGURE_DEPENDS fields/*.c plugin/wire/*.c)
add_library(wire STATIC ${wire_sources})
target_link_libraries(wire PUBLIC PkgConfig::GLIB)

option(ASTERIX007_FUZZ "Build the libFuzzer target, and nothing else; needs clang" OFF)
if(ASTERIX007_FUZZ)
    target_compile_options(wire PUBLIC -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
    add_executable(fuzz tests/fuzz.c tools/asterix2pcap/clock.c tools/asterix2pcap/recording.c)
    target_link_libraries(fuzz PRIVATE wire -fsanitize=fuzzer,address,undefined)
    return()
endif()

file(GLOB plugin_sources CONFIGURE_DEPENDS plugin/*.c plugin/track/*.c plugin/stats/*.c)
add_library(asterix007 MODULE ${plugin_sources})
target_link_libraries(asterix007 PRIVATE wire wireshark_api)
# Laid out as a plugin folder, so that WIRESHARK_PLUGIN_DIR can point into the build.
set_target_properties(asterix007 PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_SERIES}/epan)

add_subdirectory(tools/asterix2pcap)
include(cmake/Install.cmake)
