# Lowest first. Each folder's own CMakeLists.txt names what it uses.
foreach(module base settings location mapping codec support tabular address calls records nead routing store net network psap
               manage lab app)
  add_subdirectory(${module})
endforeach()
