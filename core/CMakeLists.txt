# Only GLib is on its include path, so a header of Wireshark's does not compile here.
file(GLOB sources CONFIGURE_DEPENDS ../fields/*.c */*.c)
add_library(asterix007_core STATIC ${sources})
target_link_libraries(asterix007_core PUBLIC asterix007_glib)
if(UNIX)
    target_link_libraries(asterix007_core PUBLIC m)
endif()
