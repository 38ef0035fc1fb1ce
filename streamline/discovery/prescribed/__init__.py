"""Searching under a list of groups: the actions of a named group, or the subgroups of a group or of an object's.

``lists`` serves every kind of problem. The other modules make its groups act on a model of variables.
"""
