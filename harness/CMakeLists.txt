file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/harness/cli/(main|start|built_in_objects).cpp")
slotcheck_layer(harness ${sources})
foreach(header slotcheck.hpp objects.hpp)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${header} ${PROJECT_BINARY_DIR}/include/harness/slotcheck/${header} SYMBOLIC)
endforeach()
target_link_libraries(slotcheck_harness
                      PUBLIC slotcheck::checker slotcheck::scheduler slotcheck::impls
                      PRIVATE fmt::fmt slotcheck::elfutils slotcheck::utf8proc simdjson::simdjson SQLite::SQLite3 tomlplusplus::tomlplusplus Threads::Threads ${CMAKE_DL_LIBS})
if(TARGET Zydis::Zydis)
  target_link_libraries(slotcheck_harness PRIVATE Zydis::Zydis)
endif()
# These are only headers, so users of the installed package do not need them.
foreach(library CLI11::CLI11 nlohmann_json::nlohmann_json)
  target_include_directories(slotcheck_harness SYSTEM PRIVATE $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
endforeach()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(REGEX REPLACE "[\"\\;]" "" flags "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}")
string(STRIP "${flags}" flags)
target_compile_definitions(slotcheck_harness PRIVATE "SLOTCHECK_COMPILE_FLAGS=\"${flags}\"" "SLOTCHECK_VERSION=\"${PROJECT_VERSION}\"")

file(READ report/page.css page_style)
file(READ report/page.js page_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page.css report/page.js)
configure_file(report/page_assets.hpp.in generated/page_assets.hpp @ONLY)
set(public_headers "")
foreach(header IN LISTS SLOTCHECK_PUBLIC_HEADERS)
  file(READ ${PROJECT_SOURCE_DIR}/${header} text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${header})
  slotcheck_include_path(${header} path)
  string(APPEND public_headers "{\"${path}\", R\"asset(${text})asset\"},\n")
endforeach()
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
  # The built-in objects are compiled twice, as a user's are: with the hooks, and for real threads.
  add_library(slotcheck_objects OBJECT cli/built_in_objects.cpp)
  slotcheck_own_code(slotcheck_objects)
  target_link_libraries(slotcheck_objects PRIVATE slotcheck::harness)
  _slotcheck_add_hooks(slotcheck_objects)
  target_sources(slotcheck PRIVATE cli/built_in_objects.cpp $<TARGET_OBJECTS:slotcheck_objects>)
endif()
set_target_properties(slotcheck PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
