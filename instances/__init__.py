"""Bundled `.dat` instances and series. README.md in this folder says where their data are from."""

__all__: list[str] = []
