cmake_minimum_required(VERSION 3.16)
project(program CXX)

find_package(ninefold 0.1 REQUIRED)
add_executable(program main.cpp)
target_link_libraries(program PRIVATE ninefold::ninefold)
