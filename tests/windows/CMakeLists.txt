# Only tools/test-windows builds it. Elsewhere it is a target so that clang-tidy knows its flags.
add_library(menu_clicker MODULE EXCLUDE_FROM_ALL menu_clicker.c)
set_target_properties(menu_clicker PROPERTIES PREFIX "")
target_link_libraries(menu_clicker PRIVATE asterix007_glib asterix007_wireshark)
