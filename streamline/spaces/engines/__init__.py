"""Engines for the choice of orbits. Each suits one shape of question."""
