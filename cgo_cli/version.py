"""The version of cgo."""

__version__ = "1.3.0"
