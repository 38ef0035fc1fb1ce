"""Canonical forms and stabilisers under the whole group of a model, on the points of its user."""
