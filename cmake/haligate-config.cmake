# Read by find_package(haligate). The libraries are static, so a program links what they use as well.
include(CMakeFindDependencyMacro)
find_dependency(Boost 1.81 COMPONENTS json)
find_dependency(fmt)
find_dependency(ICU COMPONENTS uc i18n)
find_dependency(XercesC)
find_dependency(PkgConfig)
pkg_check_modules(geographiclib REQUIRED QUIET IMPORTED_TARGET geographiclib)
pkg_check_modules(toml REQUIRED QUIET IMPORTED_TARGET tomlplusplus)

include(${CMAKE_CURRENT_LIST_DIR}/haligate-targets.cmake)
