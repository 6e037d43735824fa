target_sources(firk_objects PRIVATE
  capacity.c colouring.c differences.c jacobian.c mass.c model.c pattern.c pencil.c probe.c storage.c)
