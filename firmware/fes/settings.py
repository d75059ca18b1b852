"""Where the manual's examples find `Settings`."""

from fes.store.settings import Settings

__all__ = ("Settings",)
