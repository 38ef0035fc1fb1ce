"""A set of members against a model over a space. It uses numpy alone, and none of the search's code."""
