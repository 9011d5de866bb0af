# Otherwise GNU Radio's package defines Python targets of its own, and wants Boost.Test.
set(ENABLE_PYTHON OFF CACHE BOOL "GNU Radio's own Python support")
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's own test support")
find_package(Gnuradio 3.10 REQUIRED)
