"""Graphs and their labellings, in the formats that people use. ``graceful`` and ``ramsey`` share these readers.

networkx decodes graph6 and sparse6. Its other readers do not serve, for the reasons that each module here gives.
A file that is misread, or cut short unnoticed, would be another graph with a verdict of its own.
"""
