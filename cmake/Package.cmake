# cmake --install, find_package(slotcheck) and the Debian package.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/slotcheck)
install(TARGETS slotcheck)
install(TARGETS slotcheck_checker slotcheck_scheduler slotcheck_impls slotcheck_harness slotcheck_hooks slotcheck_main
        slotcheck_start
        EXPORT slotcheckTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT slotcheckTargets NAMESPACE slotcheck:: DESTINATION ${package_folder})

set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/slotcheck)
foreach(header ${SLOTCHECK_PUBLIC_HEADERS} checker/check.hpp checker/history.hpp checker/limits.hpp checker/property.hpp
        checker/read_history.hpp checker/own_specification.hpp checker/state_machine.hpp)
  slotcheck_include_path(${header} path)
  cmake_path(GET path PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${header_folder}/${folder})
endforeach()
install(DIRECTORY impls DESTINATION ${header_folder} FILES_MATCHING PATTERN *.hpp)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

write_basic_package_version_file(slotcheckConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/slotcheckConfig.cmake cmake/Elfutils.cmake cmake/InstrumentingFlags.cmake
              cmake/SlotcheckAddExecutable.cmake
              ${PROJECT_BINARY_DIR}/slotcheckConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "slotcheck maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "binutils, libboost-context-dev, libdw-dev, libfmt-dev, libsimdjson-dev, libsqlite3-dev, libtomlplusplus-dev, libzydis-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, gdb, libz3-dev")
include(CPack)
