cmake_minimum_required(VERSION 3.16)
project(route C CXX)

find_package(shardwise CONFIG REQUIRED)

add_executable(route-c route.c)
target_link_libraries(route-c PRIVATE shardwise::shardwise)

add_executable(route-cpp route.cpp)
target_link_libraries(route-cpp PRIVATE shardwise::static)
