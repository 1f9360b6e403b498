"""Fast erasure coding: k data shards get r parity shards, and any k give everything back.

>>> codec = Codec(3, 2)
>>> shards = codec.encode_bytes(b"any three")
>>> codec.decode_bytes({1: shards[1], 3: shards[3], 4: shards[4]}, 9)
b'any three'
"""

from ._native import Codec, Error, Matrix, Plan, __version__

__all__ = ["Codec", "Error", "Matrix", "Plan", "__version__"]
