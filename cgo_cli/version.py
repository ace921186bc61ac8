"""The version of cgo."""

__version__ = "1.1.0"
