"""Build an insurer's Own Risk and Solvency Assessment from a folder of its own files."""

import lazy_loader

__version__ = "0.1.0"

# Each name of `__init__.pyi` is imported when first used, so that `orsa --help` waits for no model.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ += ["__version__"]
