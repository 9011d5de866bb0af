# Sets GR_PYTHON_DIR, package_dir and library_dir, all relative to the install prefix.

if(SKBUILD)
    # A wheel carries the shared libraries inside the package.
    set(package_dir gnuradio/latticecode)
    set(library_dir ${package_dir})
    set(CMAKE_INSTALL_DATADIR ${SKBUILD_DATA_DIR}/share)
    set(CMAKE_INSTALL_RPATH "$ORIGIN")
    set(GR_PYTHON_DIR .)
    return()
endif()

if(NOT GR_PYTHON_DIR)
    execute_process(COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/site_directory.py
                            ${CMAKE_INSTALL_PREFIX}
                    OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE
                    COMMAND_ERROR_IS_FATAL ANY)
endif()
set(package_dir ${GR_PYTHON_DIR}/gnuradio/latticecode)
set(library_dir ${CMAKE_INSTALL_LIBDIR})

# Relative paths, so that the installed tree needs no ldconfig and may be moved.
cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site_dir)
file(RELATIVE_PATH package_to_libraries ${site_dir}/gnuradio/latticecode ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH command_to_site ${CMAKE_INSTALL_FULL_BINDIR} ${site_dir})
set(CMAKE_INSTALL_RPATH "$ORIGIN" "$ORIGIN/${package_to_libraries}")
