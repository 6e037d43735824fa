# Each example checks its own result.
foreach(name sparse_klu finite_elements events fit checkpoint matrix_free schroedinger)
  add_test(NAME example_${name} COMMAND ${name})
endforeach()
