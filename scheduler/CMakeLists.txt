file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/scheduler/runtime/hooks/")
slotcheck_layer(scheduler ${sources})
target_link_libraries(slotcheck_scheduler PUBLIC Boost::context PRIVATE fmt::fmt slotcheck::elfutils ${CMAKE_DL_LIBS})
# GCC gathers an event's fields in a vector register, which takes more instructions than storing them one by one.
target_compile_options(slotcheck_scheduler PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)

# The hooks are compiled as one object, so the linker takes all of the hooks when it takes any.
file(GLOB hook_sources CONFIGURE_DEPENDS runtime/hooks/*.cpp)
slotcheck_layer(hooks ${hook_sources})
target_link_libraries(slotcheck_hooks PUBLIC slotcheck::scheduler atomic PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
file(STRINGS runtime/hooks/wrapped_functions.txt wrapped_functions REGEX "^[^#]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime/hooks/wrapped_functions.txt)
set(SLOTCHECK_WRAPPED_FUNCTIONS ${wrapped_functions} PARENT_SCOPE)
list(TRANSFORM wrapped_functions PREPEND --wrap=)
list(JOIN wrapped_functions , wrapped_functions)
# Exported names outlast stripping, and blind spots are found by them.
target_link_options(slotcheck_hooks INTERFACE "LINKER:--export-dynamic,--undefined=__tsan_init,${wrapped_functions}")
