file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/harness/cli/(main|start).cpp")
slotcheck_layer(harness ${sources})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/slotcheck.hpp ${PROJECT_BINARY_DIR}/include/harness/slotcheck/slotcheck.hpp SYMBOLIC)
target_link_libraries(slotcheck_harness
                      PUBLIC slotcheck::checker slotcheck::scheduler slotcheck::impls
                      PRIVATE fmt::fmt simdjson::simdjson SQLite::SQLite3 tomlplusplus::tomlplusplus Threads::Threads ${CMAKE_DL_LIBS})
# CLI11 is only headers, so users of the installed package do not need it.
target_include_directories(slotcheck_harness SYSTEM PRIVATE $<TARGET_PROPERTY:CLI11::CLI11,INTERFACE_INCLUDE_DIRECTORIES>)

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(REGEX REPLACE "[\"\\;]" "" flags "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}")
string(STRIP "${flags}" flags)
target_compile_definitions(slotcheck_harness PRIVATE "SLOTCHECK_COMPILE_FLAGS=\"${flags}\"" "SLOTCHECK_VERSION=\"${PROJECT_VERSION}\"")

file(READ report/page.css page_style)
file(READ report/page.js page_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page.css report/page.js)
configure_file(report/page_assets.hpp.in generated/page_assets.hpp @ONLY)
file(READ slotcheck.hpp public_header)
file(READ ../scheduler/runtime/prelude.hpp prelude)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS slotcheck.hpp ../scheduler/runtime/prelude.hpp)
configure_file(programs/build_assets.hpp.in generated/build_assets.hpp @ONLY)
target_include_directories(slotcheck_harness PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# `main` has a library of its own, so that a program may bring another.
slotcheck_layer(main cli/main.cpp)
target_link_libraries(slotcheck_main PUBLIC slotcheck::harness)

slotcheck_layer(start cli/start.cpp)
target_link_libraries(slotcheck_start PUBLIC slotcheck::harness slotcheck::hooks)
target_link_options(slotcheck_start INTERFACE LINKER:--undefined=slotcheck_start)

add_executable(slotcheck cli/main.cpp)
slotcheck_own_code(slotcheck)
target_link_libraries(slotcheck PRIVATE slotcheck::harness)
# The module that it compiles sources to calls the hooks and the public header's functions. AddressSanitizer has hooks
# of its own for the same functions.
if(NOT SLOTCHECK_SANITIZE)
  target_link_libraries(slotcheck PRIVATE slotcheck::hooks)
  set_target_properties(slotcheck PROPERTIES ENABLE_EXPORTS ON)
endif()
set_target_properties(slotcheck PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
