cmake_minimum_required(VERSION 3.13)
project(search C)

find_package(bwix 0.1.2 REQUIRED)

add_executable(search search.c)
target_link_libraries(search bwix::bwix)

add_executable(search-static search.c)
target_link_libraries(search-static bwix::static)
