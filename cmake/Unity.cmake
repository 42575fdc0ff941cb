# Compiles each folder of a target as one file, as reading the headers takes as long as the rest. Private names must
# therefore differ within a folder, which tools/lint checks for variables. -DCMAKE_UNITY_BUILD=OFF compiles file by file.
function(compile_by_folder target)
    if(in_wireshark OR CMAKE_VERSION VERSION_LESS 3.18 OR (DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_UNITY_BUILD))
        return()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
        get_filename_component(folder ${source} DIRECTORY)
        get_filename_component(folder ${folder} NAME)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endforeach()
endfunction()
