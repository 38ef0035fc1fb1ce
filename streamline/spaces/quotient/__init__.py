"""The Kramer-Mesner system of a group: orbits of members as columns, and orbits of parts as rows."""
