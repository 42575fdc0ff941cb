# Tests of core/ that need no tshark. `make core_tests` builds them, and test_core.py runs them.
file(GLOB sources CONFIGURE_DEPENDS core/*.c)
add_executable(core_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(core_tests PRIVATE asterix007_core)
