slotcheck_layer(impls)
