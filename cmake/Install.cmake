# Two components: `program`, which is all that the Debian package holds, and `library`.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

target_link_options(haligate PRIVATE LINKER:-z,relro,-z,now LINKER:--as-needed)
install(TARGETS haligate COMPONENT program)
install(DIRECTORY mappings DESTINATION ${CMAKE_INSTALL_DATADIR}/haligate COMPONENT program)
install(FILES README.md LICENSE TYPE DOC COMPONENT program)
install(DIRECTORY config docs examples TYPE DOC COMPONENT program)

# Installs as FOLDER/NAME what the program prints for these arguments.
function(haligate_install_output folder name)
  set(output ${PROJECT_BINARY_DIR}/reference/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/reference)
  install(CODE "execute_process(COMMAND \"$<TARGET_FILE:haligate>\" ${ARGN} OUTPUT_FILE \"${output}\"
                                COMMAND_ERROR_IS_FATAL ANY)" COMPONENT program)
  install(FILES ${output} DESTINATION ${folder} COMPONENT program)
endfunction()
haligate_install_output(${CMAKE_INSTALL_MANDIR}/man1 haligate.1 manual)
haligate_install_output(${CMAKE_INSTALL_DATADIR}/bash-completion/completions haligate completion bash)
haligate_install_output(${CMAKE_INSTALL_DATADIR}/zsh/site-functions _haligate completion zsh)

# `settings` has no public header, but `mapping` reads its tables with it.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/haligate)
foreach(module base settings location mapping codec)
  set_target_properties(haligate_${module} PROPERTIES EXPORT_NAME ${module})
  target_compile_features(haligate_${module} INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)
  install(TARGETS haligate_${module} EXPORT haligate COMPONENT library
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endforeach()
install(DIRECTORY include/haligate TYPE INCLUDE COMPONENT library)
install(EXPORT haligate NAMESPACE haligate:: FILE haligate-targets.cmake DESTINATION ${package_folder}
        COMPONENT library)
write_basic_package_version_file(haligate-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/haligate-config.cmake ${PROJECT_BINARY_DIR}/haligate-config-version.cmake
        DESTINATION ${package_folder} COMPONENT library)
