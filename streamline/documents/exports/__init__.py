"""A model's solution in the formats of a paper. Whatever a user wrote stays text in each of them."""

# By format: the module whose function of that name writes it, and what the file is.
MODEL_FORMATS = {
    "members": ("plain", "the members"),
    "gap": ("algebra", "the members and their group for GAP"),
    "sage": ("algebra", "the members and their group for Sage"),
    "dreadnaut": ("plain", "a coloured graph for dreadnaut"),
    "latex": ("latex", "a paragraph of LaTeX"),
    "checker": ("checker", "a checker in Python"),
}
