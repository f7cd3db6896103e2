"""Birth and mortality rates of zooplankton from field samples. Start with `analyse`.

The names are listed in __init__.pyi. Each loads when first used, so `import zoomort` stays cheap.
"""

import lazy_loader

__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("plot", "report")]  # those need an extra to draw
__dir__ = __all__.copy
