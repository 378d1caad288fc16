cmake_minimum_required(VERSION 3.25)
project(pidf-to-e2 LANGUAGES CXX)

find_package(haligate 0.1 REQUIRED)

add_executable(pidf-to-e2 main.cpp)
target_link_libraries(pidf-to-e2 PRIVATE haligate::codec haligate::mapping)
