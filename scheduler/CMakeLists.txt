file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
slotcheck_layer(scheduler ${sources})
target_link_libraries(slotcheck_scheduler PUBLIC Boost::context)
