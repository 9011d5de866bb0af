# SPDX-License-Identifier: GPL-3.0-or-later
"""The Code class: a designed code's properties, and its operations on NumPy arrays."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..arrays import Floats, as_reals, as_rows, paired, refuse_unusable, require_finite, unpaired
from ..exact.numbers import from_digits
from ..exact.surd_matrix import SurdMatrix
from ..files import PathLike, replacing
from ..lattices.lattice import Lattice
from ..lattices.stored import from_entry
from .arguments import checked_counter, checked_seed
from .decoding import DEFAULT_MAX_ITERATIONS, Status, request
from .document import Document, core_of, fingerprint, to_text
from .group import QuotientGroup
from .index_layout import IndexLayout, Indices

if TYPE_CHECKING:
    import sympy

Bytes = bytes | bytearray | memoryview | NDArray[np.uint8]


class Code:
    """A nested lattice code. Make one with `design` or `load`.

    Words are rows. Indices are int64, or Python integers in an object array once a range reaches
    2^63. The operations release the GIL, and raise ValueError on a value they cannot use.
    With a `dither_seed`, `first_word` is the position of the first row in the stream.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.core = core_of(document)
        self.layout = IndexLayout([int(m) for m in document["ranges"]])
        self.name: str = document["name"]
        self.dimension: int = document["dimension"]
        self.method: str = document["method"]
        #: The column that `diophantine` solved for, counted from 1.
        self.column: int | None = document["column"]
        self.ranges = self.layout.ranges
        self.size = math.prod(self.ranges)
        #: log2(size) / n, in bits a dimension.
        self.rate = math.log2(self.size) / self.dimension
        #: The payload bits in one codeword.
        self.bits: int = self.core.bits
        #: The length of the blocks' index vectors: n, unless a range passes 2^31.
        self.index_length: int = self.core.index_length
        #: The mean of |x|^2 / n over the codebook.
        self.power: float = document["power"]
        self.dithered_power: float = document["dithered_power"]
        #: Whether the decoder weighs likelihoods and may give up, or is a quantizer.
        self.has_soft_decoder: bool = self.core.has_soft_decoder

    def __repr__(self) -> str:
        return f"<Code {self.name}: dimension {self.dimension}, rate {self.rate:.4f}>"

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[type[Code], tuple[Document]]:
        """Lets copy and multiprocessing take a code, whose C++ half they cannot."""
        return Code, (self.document,)

    def save(self, path: PathLike) -> None:
        """Writes the code file, all at once or not at all."""
        with replacing(path) as draft:
            draft.write_text(to_text(self.document), encoding="utf-8")

    @cached_property
    def fingerprint(self) -> str:
        """16 hexadecimal digits that identify the codebook and its labelling."""
        return fingerprint(self.document)

    @cached_property
    def coding(self) -> Lattice:
        return from_entry(self.document["coding"], self.document["tables"]["decoder"])

    @cached_property
    def shaping(self) -> Lattice:
        return from_entry(self.document["shaping"], self.document["tables"]["shaper"])

    @cached_property
    def basis_matrix(self) -> SurdMatrix:
        if "change" in self.document:
            return self.coding.matrix @ SurdMatrix.from_json(self.document["change"])
        return SurdMatrix.from_json(self.document["basis"])

    @property
    def basis(self) -> sympy.MatrixBase:
        """Gc', exact, with the vectors in columns."""
        return self.basis_matrix.to_sympy()

    @property
    def offset(self) -> NDArray[np.float64]:
        """a, in x = (Gc' b - a) mod Ls."""
        return np.array([Fraction(value) for value in self.document["offset"]], float)

    @cached_property
    def _group(self) -> QuotientGroup:
        indexer = self.document["tables"]["indexer"]
        relations = SurdMatrix.from_json(self.document["relations"]).part(1)
        return QuotientGroup(relations, indexer["order"], from_digits(indexer["exponent"]))

    @property
    def is_homomorphic(self) -> bool:
        """Whether adding indices modulo the ranges adds the cosets."""
        return self.core.is_homomorphic

    @property
    def is_cyclic(self) -> bool:
        """Whether the multiples of one codeword give all the others."""
        return self._group.is_cyclic()

    @property
    def is_self_similar(self) -> bool:
        """Whether Ls = K Lc for an integer K."""
        return self._group.is_self_similar()

    def cyclic_generators(self, limit: int = 1000) -> Indices:
        """The indices of up to `limit` words whose cosets each generate the whole group."""
        if not self.is_cyclic:
            raise ValueError(f"{self.name} is not cyclic")
        found = islice(self._group.cyclic_generators(), checked_counter(limit, "limit"))
        return np.array(list(found), self.layout.dtype)

    def shaping_gain(self, power: float | None = None, *, dithered: bool = False) -> float:
        """In dB, over cubic shaping at the same rate and density. `power` may be a measured one."""
        self.core.require_payload()
        cube = 4 ** (self.document["shaping"]["log2_volume"] / self.dimension) / 12
        # Without dither the reference is PAM, whose discrete levels have less power than a cube.
        reference = cube if dithered else cube * (1 - 4**-self.rate)
        if power is None:
            power = self.dithered_power if dithered else self.power
        return 10 * math.log10(reference / power)

    def random_indices(self, count: int, seed: int | None = None) -> Indices:
        """`count` uniformly random messages."""
        return self.layout.random(checked_counter(count, "count"), seed)

    def encode(
        self, b: ArrayLike, *, dither_seed: int | None = None, first_word: int = 0
    ) -> Floats:
        """Indices to codewords, in the lattices' own scale: the encoder and the shaper."""
        indices = self.layout.checked(b)
        words = self.layout.to_words(indices)
        return self.core.transmit(words, *_dither(dither_seed, first_word))[0].reshape(
            indices.shape
        )

    def lattice_points(self, b: ArrayLike) -> Floats:
        """The encoder alone: a short point of the coset of Gc' b."""
        indices = self.layout.checked(b)
        return self.core.encode(self.layout.to_words(indices))[0].reshape(indices.shape)

    def shape(
        self, points: ArrayLike, *, dither_seed: int | None = None, first_word: int = 0
    ) -> Floats:
        """The shaper alone: (points - a + dither) mod Ls."""
        rows, shape = self.real_rows(points, "points")
        codewords, faults = self.core.shape(rows, *_dither(dither_seed, first_word))
        refuse_unusable(faults, "points")
        return codewords.reshape(shape)

    def index(self, x: ArrayLike) -> Indices:
        """Codewords to indices. Any other point of a codeword's coset will do as well."""
        rows, shape = self.real_rows(x, "x")
        words, faults = self.core.index(rows)
        if faults:
            raise ValueError(
                "x holds words that are not codewords (off the lattice, NaN, infinite or too "
                "large); decode() takes noisy words"
            )
        return self.layout.from_words(words).reshape(shape)

    def decode(
        self,
        y: ArrayLike,
        noise_variance: float = 0.0,
        *,
        dither_seed: int | None = None,
        first_word: int = 0,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        return_status: bool = False,
    ) -> Any:
        """Noisy words to indices, or with `return_status` to indices and a Status.

        The variance is per real dimension, in the same scale as y. Given 0, a soft decoder
        estimates it.
        """
        rows, shape = self.real_rows(y, "y")
        asked = request(noise_variance, max_iterations, return_status)
        decoded = self.core.receive(rows, asked, *_dither(dither_seed, first_word))
        return self.decoded_indices(*decoded, shape, asked if return_status else None)

    def decoded_indices(
        self,
        words: NDArray[np.int32],
        faults: int,
        shape: tuple[int, ...],
        asked: _core.Request | None,
    ) -> Any:
        """What the core decoded, as `decode` returns it."""
        refuse_unusable(faults, "y")
        indices = self.layout.from_words(words).reshape(shape)
        if asked is None:
            return indices
        return indices, Status._make(column.reshape(shape[:-1]) for column in asked.statuses())

    def bytes_to_indices(self, data: Bytes) -> Indices:
        """`bits` bits to a word. Zeros pad the last word."""
        return self.layout.from_words(self.core.bits_to_indices(*self._padded_words(data)))

    def indices_to_bytes(self, b: ArrayLike) -> bytes:
        """Zeros pad the last byte."""
        return self.core.indices_to_bits(self.layout.to_words(self.layout.checked(b)))[0].tobytes()

    def codewords_to_symbols(
        self, x: ArrayLike, *, dithered: bool = False
    ) -> NDArray[np.complex64]:
        """A flat array of unit mean power. A zero pads the last symbol."""
        rows = self.real_rows(x, "x")[0]
        require_finite(rows, "x")
        return paired(rows * self.core.symbol_gain(dithered))

    def symbols_to_codewords(self, symbols: ArrayLike, *, dithered: bool = False) -> Floats:
        return unpaired(symbols, self.dimension) * np.float32(1 / self.core.symbol_gain(dithered))

    def modulate(self, data: Bytes, *, dither_seed: int | None = None) -> NDArray[np.complex64]:
        """Bytes to complex symbols of unit mean power, as the modulator block makes them."""
        self.core.require_float_resolution()
        return paired(self.core.modulate(*self._padded_words(data), checked_seed(dither_seed)))

    def demodulate(
        self,
        symbols: ArrayLike,
        noise_variance: float = 0.0,
        *,
        dither_seed: int | None = None,
        max_iterations: int = DEFAULT_MAX_ITERATIONS,
        return_status: bool = False,
    ) -> Any:
        """The inverse of `modulate`, padding included. The variance is per symbol: 1 / SNR."""
        self.core.require_float_resolution()
        asked = request(noise_variance, max_iterations, return_status)
        data, faults = self.core.demodulate(
            unpaired(symbols, self.dimension), asked, checked_seed(dither_seed)
        )
        refuse_unusable(faults, "symbols")
        return (data.tobytes(), Status(*asked.statuses())) if return_status else data.tobytes()

    def real_rows(self, values: ArrayLike, what: str) -> tuple[Floats, tuple[int, ...]]:
        """The words as the core takes them, and the shape that they came in."""
        array = as_reals(values, what)
        if array.dtype == np.float32:
            self.core.require_float_resolution()
        return as_rows(array, self.dimension, what), array.shape

    def _padded_words(self, data: Bytes) -> tuple[NDArray[np.uint8], int]:
        self.core.require_payload()
        data = as_bytes(data)
        words = -(-8 * data.size // self.bits)
        return np.pad(data.ravel(), (0, self.bits // 8 + 1)), words


def as_bytes(data: Bytes) -> NDArray[np.uint8]:
    if isinstance(data, bytes | bytearray | memoryview):
        return np.frombuffer(bytes(data), np.uint8)
    if not isinstance(data, np.ndarray) or data.dtype != np.uint8:
        raise ValueError("data must be bytes, or a NumPy array of uint8")
    return data


def _dither(dither_seed: int | None, first_word: int) -> tuple[int | None, int]:
    return checked_seed(dither_seed), checked_counter(first_word, "first_word")
