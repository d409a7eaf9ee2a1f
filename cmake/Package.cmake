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
install(FILES cmake/slotcheckConfig.cmake cmake/PlainLibraries.cmake cmake/InstrumentingFlags.cmake
              cmake/SlotcheckAddExecutable.cmake
              ${PROJECT_BINARY_DIR}/slotcheckConfigVersion.cmake DESTINATION ${package_folder})

# The program writes these two from its own table of options, so a cross build has none.
if(NOT CMAKE_CROSSCOMPILING AND NOT SLOTCHECK_SANITIZE)
  add_custom_command(OUTPUT slotcheck.1 slotcheck.bash DEPENDS slotcheck
                     COMMAND slotcheck --man-page > slotcheck.1 COMMAND slotcheck --bash-completion > slotcheck.bash)
  add_custom_target(slotcheck_documents ALL DEPENDS slotcheck.1 slotcheck.bash)
  install(FILES ${PROJECT_BINARY_DIR}/slotcheck.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/slotcheck.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          RENAME slotcheck)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "slotcheck maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "binutils, g++, libboost-context-dev, libdw-dev, libfmt-dev, libsimdjson-dev, libsqlite3-dev, libtomlplusplus-dev, libutf8proc-dev, libzydis-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, gdb, libz3-dev")
include(CPack)
