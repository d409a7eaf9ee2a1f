file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
slotcheck_layer(scheduler ${sources})
target_link_libraries(slotcheck_scheduler PUBLIC Boost::context)
# GCC gathers an event's fields in a vector register, which takes more instructions than storing them one by one.
target_compile_options(slotcheck_scheduler PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
