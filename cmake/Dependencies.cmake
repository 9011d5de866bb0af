# Finds the libraries and the Python to build for, and sets build_blocks.

function(python_has_gnuradio result candidate)
    execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(failed)
        # pip's build isolation hides the system's packages through the environment.
        execute_process(COMMAND ${candidate} -E -c "import gnuradio.gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    endif()
    if(failed)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

# The first python3 on PATH is often not the one that has GNU Radio.
if(NOT Python_EXECUTABLE)
    string(REPLACE ":" ";" folders "$ENV{PATH}:/usr/bin")
    foreach(folder IN LISTS folders)
        set(usable TRUE)
        python_has_gnuradio(usable ${folder}/python3)
        if(usable)
            set(Python_EXECUTABLE ${folder}/python3 CACHE FILEPATH "The Python to build for")
            break()
        endif()
    endforeach()
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
set(LATTICECODE_PYTHON ${Python_EXECUTABLE} CACHE INTERNAL "For the launcher")

# It must be the pybind11 that GNU Radio was built with, or gr::block is an unknown base type.
# So pip's copy, which a wheel's build would find first, comes only after the system's.
find_package(pybind11 CONFIG QUIET NO_CMAKE_PATH NO_PACKAGE_ROOT_PATH NO_SYSTEM_ENVIRONMENT_PATH)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
pkg_check_modules(gmpxx REQUIRED IMPORTED_TARGET gmpxx)
find_library(FLINT_LIBRARY flint REQUIRED)

if(LATTICECODE_BLOCKS STREQUAL "AUTO")
    set(build_blocks TRUE)
    python_has_gnuradio(build_blocks ${Python_EXECUTABLE})
else()
    set(build_blocks ${LATTICECODE_BLOCKS})
endif()
if(build_blocks)
    include(${CMAKE_CURRENT_LIST_DIR}/GnuradioRuntime.cmake)
else()
    message(STATUS "Building for ${Python_EXECUTABLE} without the GNU Radio blocks")
endif()
