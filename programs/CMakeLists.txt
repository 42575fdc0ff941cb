# The plugin needs neither library, so their absence costs only the converter.
find_package(ZLIB QUIET)
find_library(WIRETAP_LIBRARY wiretap HINTS ${wireshark_libraries})
find_library(WSUTIL_LIBRARY wsutil HINTS ${wireshark_libraries})
if(NOT UNIX OR NOT ZLIB_FOUND OR NOT WIRETAP_LIBRARY)
    message(WARNING "asterix2pcap is not built: it needs a POSIX system, zlib1g-dev and libwiretap-dev.")
    return()
endif()

file(GLOB sources CONFIGURE_DEPENDS asterix2pcap/*.c)
add_executable(asterix2pcap ${sources})
target_compile_definitions(asterix2pcap PRIVATE _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)
target_include_directories(asterix2pcap SYSTEM PRIVATE ${wireshark_includes})
target_link_libraries(asterix2pcap PRIVATE asterix007_core ZLIB::ZLIB ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY})
set_target_properties(asterix2pcap PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS asterix2pcap)
install(FILES asterix2pcap/asterix2pcap.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
