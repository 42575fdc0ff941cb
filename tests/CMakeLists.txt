# Tests of core/ that need no tshark. `make core_tests` builds them, and test_core.py runs them.
file(GLOB sources CONFIGURE_DEPENDS core/*.c)
add_executable(core_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(core_tests PRIVATE asterix007_core)

# The plugin with labels that Wireshark formats, which the tests compare with ours. Only one object differs.
add_library(printf_labels MODULE EXCLUDE_FROM_ALL ../plugin/view/label.c
            "$<FILTER:$<TARGET_OBJECTS:asterix007>,EXCLUDE,/label\\.c\\.o>")
add_dependencies(printf_labels asterix007)
target_compile_definitions(printf_labels PRIVATE WRITES_LABELS_DIRECTLY=0)
target_link_libraries(printf_labels PRIVATE asterix007_core asterix007_wireshark)
set_target_properties(printf_labels PROPERTIES PREFIX "" OUTPUT_NAME asterix007 DEFINE_SYMBOL ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/printf-labels/plugins/${WIRESHARK_FOLDER}/epan)

add_library(finding_lister MODULE EXCLUDE_FROM_ALL finding_lister.c)
target_link_libraries(finding_lister PRIVATE asterix007_glib asterix007_wireshark)
set_target_properties(finding_lister PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY lister/${WIRESHARK_FOLDER}/epan)
