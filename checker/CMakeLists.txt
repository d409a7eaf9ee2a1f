file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
slotcheck_layer(checker ${sources})
target_link_libraries(slotcheck_checker PRIVATE fmt::fmt simdjson::simdjson)
