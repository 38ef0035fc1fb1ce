"""The search for models over spaces: a group comes first, and only its orbits are ever listed."""
