# The plugin needs none of these libraries, so their absence costs only the programs.
find_package(ZLIB QUIET)
find_package(LibArchive QUIET)
find_library(WIRETAP_LIBRARY wiretap HINTS ${wireshark_libraries})
find_library(WSUTIL_LIBRARY wsutil HINTS ${wireshark_libraries})
if(NOT UNIX OR NOT ZLIB_FOUND OR NOT LibArchive_FOUND OR NOT WIRETAP_LIBRARY)
    message(WARNING "asterix2pcap and asterix007-report are not built: they need a POSIX system, zlib1g-dev, "
                    "libarchive-dev and libwiretap-dev.")
    return()
endif()

file(GLOB sources CONFIGURE_DEPENDS common/*.c)
add_library(asterix007_programs STATIC ${sources})
target_compile_definitions(asterix007_programs PUBLIC _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)
target_include_directories(asterix007_programs SYSTEM PUBLIC ${wireshark_includes} ${LibArchive_INCLUDE_DIRS})
target_link_libraries(asterix007_programs PUBLIC asterix007_core ZLIB::ZLIB ${LibArchive_LIBRARIES}
                      ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} asterix007_next_wiretap)

function(add_program name folder)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    add_executable(${name} ${sources})
    target_link_libraries(${name} PRIVATE asterix007_programs)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                          INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${name})
    install(FILES ${folder}/${name}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endfunction()

add_program(asterix2pcap asterix2pcap)
add_program(asterix007-report report)
