# Builds one plugin. `kind` is Wireshark's type of plugin, epan or wiretap. Further arguments are the sources.
function(add_plugin name kind)
    if(in_wireshark)
        include(WiresharkPlugin)
        set_module_info(${name} ${PROJECT_VERSION_MAJOR} ${PROJECT_VERSION_MINOR} ${PROJECT_VERSION_PATCH} 0)
        set(PLUGIN_FILES ${ARGN})
        add_wireshark_plugin_library(${name} ${kind})
        install_plugin(${name} ${kind})
    else()
        add_library(${name} MODULE ${ARGN})
        # The output is laid out as a plugin folder, so that WIRESHARK_PLUGIN_DIR can point into the build.
        set_target_properties(${name} PROPERTIES PREFIX "" DEFINE_SYMBOL ""
                              LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${WIRESHARK_FOLDER}/${kind})
    endif()
    target_link_libraries(${name} PRIVATE asterix007_core asterix007_wireshark)
endfunction()

file(GLOB sources CONFIGURE_DEPENDS *.c input/*.c view/*.c taps/*.c)
if(NOT HAVE_REPORT_MENU)
    message(STATUS "This Wireshark has no epan/plugin_if.h as 4.6 does: leaving the link report out of the Tools menu")
    list(FILTER sources EXCLUDE REGEX "/report_menu\\.c$")
endif()
add_plugin(asterix007 epan ${sources})

# A file reader needs struct wtap, for which packages of Wireshark before 4.6 have no header.
if(HAVE_WTAP_MODULE_H)
    add_plugin(asterix007_recordings wiretap reader/recordings.c)
endif()
