"""``discover`` for a model over a space: from the request to the driver, and from its best find to a result."""
