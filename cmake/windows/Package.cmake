# The zip for Windows, laid out as Wireshark's personal folder.

install(TARGETS asterix007 LIBRARY DESTINATION plugins/${WIRESHARK_FOLDER}/epan)
if(TARGET asterix007_recordings)
    install(TARGETS asterix007_recordings LIBRARY DESTINATION plugins/${WIRESHARK_FOLDER}/wiretap)
endif()
install(DIRECTORY plugin/profile/ DESTINATION "profiles/ASTERIX CAT007")
install(FILES README.md LICENSE DESTINATION asterix007)
install(DIRECTORY docs pcaps DESTINATION asterix007 PATTERN *.py EXCLUDE PATTERN __pycache__ EXCLUDE)
# Some of MinGW's code is linked in.
install(FILES /usr/share/doc/mingw-w64-common/copyright DESTINATION asterix007 RENAME LICENSE-mingw-w64 OPTIONAL)

set(CPACK_GENERATOR ZIP)
set(CPACK_PACKAGE_FILE_NAME asterix007-${PROJECT_VERSION}-wireshark-${WIRESHARK_SERIES}-win64)
set(CPACK_INCLUDE_TOPLEVEL_DIRECTORY OFF)
include(CPack)
