"""Models, tables and pipelines to C.

`convert` is the way in for your own scikit-learn models and .tflite files.
"""

from typing import TYPE_CHECKING

from ..common.lazy import lazy_exports

if TYPE_CHECKING:
    from .conversion.converted import ConvertedModel
    from .conversion.dispatch import convert
    from .conversion.stock import stock_c
    from .library.mel_c import mel_tables
    from .networks.converted import ConvertedNetwork

__all__ = ["ConvertedModel", "ConvertedNetwork", "convert", "mel_tables", "stock_c"]
__getattr__ = lazy_exports(
    __name__,
    {
        "ConvertedModel": ".conversion.converted",
        "ConvertedNetwork": ".networks.converted",
        "convert": ".conversion.dispatch",
        "mel_tables": ".library.mel_c",
        "stock_c": ".conversion.stock",
    },
)
