"""How rows reach the cores and the devices. It knows nothing of steel."""
