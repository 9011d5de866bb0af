cmake_minimum_required(VERSION 3.20)
project(lattice-loopback CXX C)

find_package(gnuradio-latticecode REQUIRED)
find_package(Gnuradio REQUIRED COMPONENTS blocks)

add_executable(loopback loopback.cc)
target_link_libraries(loopback gnuradio::gnuradio-latticecode gnuradio::gnuradio-blocks)
