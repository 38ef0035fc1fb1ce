"""The release number, which certificates record."""

VERSION = "0.2.0"
