# Stands in for Wireshark's CMake package, over the folder that tools/windows/make-sdk writes.

set(Wireshark_INSTALL_PREFIX ${CMAKE_FIND_ROOT_PATH})
set(Wireshark_INCLUDE_DIR ${Wireshark_INSTALL_PREFIX}/include/wireshark)
set(Wireshark_LIB_DIR ${Wireshark_INSTALL_PREFIX}/lib)
file(STRINGS ${Wireshark_INSTALL_PREFIX}/version Wireshark_VERSION)

function(import_library target name)
    add_library(${target} SHARED IMPORTED)
    set_target_properties(${target} PROPERTIES IMPORTED_IMPLIB ${Wireshark_LIB_DIR}/lib${name}.dll.a
                          INTERFACE_INCLUDE_DIRECTORIES ${Wireshark_INCLUDE_DIR})
endfunction()
import_library(epan wireshark)
import_library(wiretap wiretap)
import_library(wsutil wsutil)

# The official 4.0 was built with the GLib of July 2022.
add_compile_definitions(GLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_70 GLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_70)
add_compile_options(-Werror=deprecated-declarations)
# No patching of code at load time, and the same DLL from the same source.
add_link_options(LINKER:--disable-auto-import,--disable-runtime-pseudo-reloc,--no-insert-timestamp -s)
