"""The search behind ``streamline vdw``. ``pipeline`` combines the methods; docs/guides/vdw.md explains them."""
