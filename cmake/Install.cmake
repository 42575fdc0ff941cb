# Installation and packages.

option(ASTERIX007_PERSONAL "Install into the user's own Wireshark folders" OFF)
if(ASTERIX007_PERSONAL)
    set(plugin_folder $ENV{HOME}/.local/lib/wireshark/plugins/${WIRESHARK_SERIES}/epan)
    # Wireshark's own rule for its configuration folder.
    set(configuration $ENV{HOME}/.config/wireshark)
    if(NOT "$ENV{XDG_CONFIG_HOME}" STREQUAL "")
        set(configuration $ENV{XDG_CONFIG_HOME}/wireshark)
    endif()
    if(NOT EXISTS ${configuration} AND EXISTS $ENV{HOME}/.wireshark)
        set(configuration $ENV{HOME}/.wireshark)
    endif()
else()
    set(plugin_folder ${wireshark_plugins}/epan)
    set(configuration ${wireshark_prefix}/share/wireshark)
endif()
install(TARGETS asterix007 LIBRARY DESTINATION ${plugin_folder})
configure_file(cmake/FinishInstall.cmake.in FinishInstall.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/FinishInstall.cmake)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The asterix007 maintainers")
set(CPACK_PACKAGE_FILE_NAME asterix007-${PROJECT_VERSION}-wireshark${WIRESHARK_SERIES}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
# The plugin's folder is Wireshark's, so the packages hold absolute paths and unpack at the root.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX ${wireshark_prefix})
set(CPACK_INCLUDE_TOPLEVEL_DIRECTORY OFF)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
# libwireshark's package name changes with each series, which is exactly what a plugin is tied to.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "tshark | wireshark")
include(CPack)
