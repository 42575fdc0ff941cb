# Only GLib is on its include path, so a header of Wireshark's does not compile here.
file(GLOB sources CONFIGURE_DEPENDS ../fields/*.c */*.c */*/*.c)
add_library(asterix007_core STATIC ${sources})
target_link_libraries(asterix007_core PUBLIC asterix007_glib)
if(UNIX)
    target_link_libraries(asterix007_core PUBLIC m)
endif()

# The page's style and script, as lists of octets for page.c to include.
foreach(name page.css page.js)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/write/${name})
    file(READ report/write/${name} octets HEX)
    string(REGEX REPLACE "(..)" "0x\\1," octets "${octets}")
    file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc CONTENT "${octets}\n")
endforeach()
target_include_directories(asterix007_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
