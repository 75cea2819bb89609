# What `cmake --install` copies, and the .deb that `cpack` makes of it.

install(TARGETS sapwood sapwood-server)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/sapwood/viewer DESTINATION share/sapwood)
install(DIRECTORY proto/sapwood/v1 DESTINATION share/sapwood/proto/sapwood)
install(DIRECTORY deploy/haproxy deploy/monitoring DESTINATION share/sapwood)
install(FILES README.md DESTINATION share/doc/sapwood)
install(DIRECTORY docs DESTINATION share/doc/sapwood)
install(FILES LICENSE DESTINATION share/doc/sapwood RENAME copyright)
foreach(library absl grpc protobuf re2 rocksdb) # Archives.cmake puts their code in the programs.
  install(FILES /usr/share/doc/lib${library}-dev/copyright DESTINATION share/doc/sapwood
          RENAME copyright.${library} OPTIONAL)
endforeach()
install(FILES deploy/systemd/sapwood.service DESTINATION lib/systemd/system)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME sapwood)
set(CPACK_PACKAGE_CONTACT "Sapwood")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Server that grows plants, with its viewer and command line")
set(CPACK_PACKAGE_DESCRIPTION
  "Grows crops, trees and roots in lasting sessions, and exports meshes, tables and pictures.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "passwd")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${PROJECT_SOURCE_DIR}/deploy/debian/postinst ${PROJECT_SOURCE_DIR}/deploy/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
