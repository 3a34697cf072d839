# Builds the C example against an installed hmx, with each of its two targets.
cmake_minimum_required(VERSION 3.16)
project(example C)
find_package(hmx 0.1 REQUIRED)
foreach(kind hmx static)
  add_executable(with_${kind} ../../examples/kernel_system.c)
  target_link_libraries(with_${kind} PRIVATE hmx::${kind})
endforeach()
