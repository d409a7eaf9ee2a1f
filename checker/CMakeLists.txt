file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
slotcheck_layer(checker ${sources})
target_link_libraries(slotcheck_checker PRIVATE fmt::fmt simdjson::simdjson)
# It is only headers, so users of the installed package do not need it.
target_include_directories(slotcheck_checker SYSTEM PRIVATE $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
