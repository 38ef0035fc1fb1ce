"""Models over spaces: an unknown set of members, and conditions on how they meet. Nothing is written out."""
