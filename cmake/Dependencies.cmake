# Finds Wireshark and GLib. Gives the targets asterix007_wireshark and asterix007_glib. Outside Wireshark's
# source tree it also gives WIRESHARK_SERIES (such as 4.6), its spelling in plugin folders WIRESHARK_FOLDER, and
# Wireshark's folders in wireshark_includes, wireshark_libraries, wireshark_plugins and wireshark_prefix.

function(missing what debian fedora)
    message(FATAL_ERROR "${what} not found. Install ${debian} (Debian, Ubuntu) or ${fedora} (Fedora), "
                        "or point CMAKE_PREFIX_PATH at it.")
endfunction()

add_library(asterix007_glib INTERFACE)
add_library(asterix007_wireshark INTERFACE)

if(in_wireshark)
    set(Wireshark_VERSION ${PROJECT_MAJOR_VERSION}.${PROJECT_MINOR_VERSION})
    set(wireshark_includes ${CMAKE_SOURCE_DIR} ${CMAKE_SOURCE_DIR}/include ${CMAKE_BINARY_DIR})
    set(glib_includes ${GLIB2_INCLUDE_DIRS})
    set(glib_library ${GLIB2_LIBRARIES})
    target_link_libraries(asterix007_wireshark INTERFACE epan wiretap wsutil)
else()
    find_package(Wireshark CONFIG QUIET)
    if(Wireshark_FOUND)
        target_link_libraries(asterix007_wireshark INTERFACE epan wiretap wsutil)
        set(wireshark_includes ${Wireshark_INCLUDE_DIR})
        set(wireshark_plugins ${Wireshark_PLUGIN_INSTALL_DIR})
        set(wireshark_prefix ${Wireshark_INSTALL_PREFIX})
        set(wireshark_libraries ${Wireshark_LIB_DIR})
        # The GLib that Wireshark was built with, where its package names one.
        get_target_property(glib_hints epan INTERFACE_INCLUDE_DIRECTORIES)
    else()
        # Debian's libwireshark-dev has no CMake package.
        find_package(PkgConfig QUIET)
        if(NOT PKG_CONFIG_FOUND)
            missing("Wireshark's CMake package and pkg-config were" pkg-config pkgconf-pkg-config)
        endif()
        pkg_check_modules(Wireshark QUIET IMPORTED_TARGET wireshark)
        if(NOT Wireshark_FOUND)
            missing("Wireshark's development files were" libwireshark-dev wireshark-devel)
        endif()
        target_link_libraries(asterix007_wireshark INTERFACE PkgConfig::Wireshark)
        set(wireshark_includes ${Wireshark_INCLUDE_DIRS})
        pkg_get_variable(wireshark_plugins wireshark plugindir)
        set(wireshark_prefix ${Wireshark_PREFIX})
        set(wireshark_libraries ${Wireshark_LIBDIR})
        set(glib_hints ${Wireshark_INCLUDE_DIRS})
    endif()

    find_path(GLIB_HEADERS glib.h HINTS ${glib_hints} PATH_SUFFIXES glib-2.0)
    find_library(GLIB_LIBRARY glib-2.0 HINTS ${GLIB_HEADERS}/../../lib)
    get_filename_component(glib_folder ${GLIB_LIBRARY} DIRECTORY)
    find_path(GLIB_CONFIGURATION glibconfig.h HINTS ${glib_hints} ${glib_folder}/glib-2.0/include)
    if(NOT GLIB_HEADERS OR NOT GLIB_LIBRARY OR NOT GLIB_CONFIGURATION)
        missing("GLib's development files were" libglib2.0-dev glib2-devel)
    endif()
    set(glib_includes ${GLIB_HEADERS} ${GLIB_CONFIGURATION})
    set(glib_library ${GLIB_LIBRARY})

    # Wireshark's headers define ssize_t themselves unless they are told that the system does.
    include(CheckTypeSize)
    check_type_size(ssize_t SSIZE_T)
    if(HAVE_SSIZE_T)
        add_compile_definitions(HAVE_SSIZE_T)
    endif()
endif()
target_include_directories(asterix007_glib SYSTEM INTERFACE ${glib_includes})
target_link_libraries(asterix007_glib INTERFACE ${glib_library})

if(Wireshark_VERSION VERSION_LESS 4.0)
    message(FATAL_ERROR "This system has Wireshark ${Wireshark_VERSION}, and the plugin needs 4.0 or later. "
                        "On Ubuntu 22.04, run 'sudo add-apt-repository ppa:wireshark-dev/stable', then "
                        "'sudo apt-get install tshark libwireshark-dev', delete the build folder and try again.")
endif()
string(REGEX MATCH "^[0-9]+\\.[0-9]+" WIRESHARK_SERIES ${Wireshark_VERSION})
set(WIRESHARK_FOLDER ${WIRESHARK_SERIES})
if(APPLE)
    string(REPLACE . - WIRESHARK_FOLDER ${WIRESHARK_SERIES})
endif()
message(STATUS "Building for Wireshark ${Wireshark_VERSION}")

# See plugin/compat.h. The results are cached for each version, as a build folder may outlive an upgrade.
include(CheckCSourceCompiles)
function(probe_wireshark name source)
    set(CMAKE_REQUIRED_INCLUDES ${wireshark_includes} ${glib_includes})
    if(HAVE_SSIZE_T)
        set(CMAKE_REQUIRED_DEFINITIONS -DHAVE_SSIZE_T)
    endif()
    set(CMAKE_REQUIRED_QUIET ON)
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    string(MAKE_C_IDENTIFIER ${name}_${Wireshark_VERSION} result)
    check_c_source_compiles("#include <epan/packet.h>\n${source}" ${result})
    set(${name} ${${result}} PARENT_SCOPE)
    if(${result})
        target_compile_definitions(asterix007_wireshark INTERFACE ${name})
    endif()
endfunction()
probe_wireshark(HAVE_SEQUENCE_ANALYSIS_H "#include <epan/sequence_analysis.h>")
probe_wireshark(HAVE_CONVERSATION_FILTER_USER_DATA "#include <epan/conversation_filter.h>
                void probe(void);
                void probe(void) { register_conversation_filter(0, 0, 0, 0, 0); }")
probe_wireshark(HAVE_WTAP_MODULE_H "#include <wiretap/wtap_module.h>\n#include <wiretap/file_wrappers.h>")

# Known to move in the series after 4.6.
probe_wireshark(HAVE_REPORT_MENU "#include <epan/funnel.h>\n#include <epan/plugin_if.h>
                void probe(ws_info_t *capture, funnel_ops_t *gui);
                void probe(ws_info_t *capture, funnel_ops_t *gui) {
                    (&plugin_if_get_ws_info)(&capture);
                    (&funnel_register_menu)(0, REGISTER_TOOLS_GROUP_UNSORTED, 0, 0, 0, 0);
                    gui->retap_packets(gui->ops_id);
                    gui->browser_open_url(capture->cf_filename);
                }")
probe_wireshark(HAVE_WS_FILE_UNCOMPRESSED "#include <wiretap/wtap.h>\nint probe = WS_FILE_UNCOMPRESSED;")
probe_wireshark(HAVE_WTAP_INIT_APPLICATION "#include <wiretap/wtap.h>
                void probe(void);
                void probe(void) { wtap_init(0, 0, 0, 0); }")
probe_wireshark(HAVE_WTAP_OPEN_APPLICATION "#include <wiretap/wtap.h>
                void probe(void);
                void probe(void) { wtap_open_offline(0, 0, 0, 0, 0, 0); }")
add_library(asterix007_next_wiretap INTERFACE)
target_link_libraries(asterix007_wireshark INTERFACE asterix007_next_wiretap)
foreach(change HAVE_WS_FILE_UNCOMPRESSED HAVE_WTAP_INIT_APPLICATION HAVE_WTAP_OPEN_APPLICATION)
    if(${change})
        target_compile_definitions(asterix007_next_wiretap INTERFACE ${change})
        target_compile_options(asterix007_next_wiretap INTERFACE
                               "SHELL:$<IF:$<BOOL:${MSVC}>,/FI,-include> \"${CMAKE_CURRENT_LIST_DIR}/next_wiretap.h\"")
    endif()
endforeach()
