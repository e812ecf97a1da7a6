"""A column of text cells held as bytes, since a million Python strings are slow to make."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simulator.vectors import Bools, Ints

_MISSING = {
    *("", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "n/e", "n/d", "nd", "nan"),
    *("-nan", "nat", "<na>", "null", "none", "nil", "missing", "no data", "nodata", "k.a.", "\\n"),
    *("#n/a", "#na", "#nv"),
}


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the ways to write that there is no value."""
    return cell.strip().lower() in _MISSING


def is_no_number(cell: str) -> bool:
    """Whether the cell is missing or crossed out. Among text, a cross may be a name or a tick."""
    return is_missing(cell) or not cell.strip().strip("xX×*")


def pack(texts: Iterable[str]) -> bytes:
    """One or more cells in UTF-8, each ended by NUL, which neither text nor workbooks hold."""
    return ("\0".join(texts) + "\0").encode()


@dataclass(frozen=True)
class Cells:
    """Cell `i` is `data[starts[i]:ends[i]]`."""

    data: bytes
    starts: Ints
    ends: Ints

    @classmethod
    def unpack(cls, data: bytes) -> "Cells":
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        return cls(data, np.concatenate(([0], ends + 1))[:-1], ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int | np.integer) -> str:
        return self.data[self.starts[row] : self.ends[row]].decode()

    def select(self, rows: Ints | Bools) -> "Cells":
        return Cells(self.data, self.starts[rows], self.ends[rows])

    def followed_by(self, others: "Cells") -> "Cells":
        shift = len(self.data)
        return Cells(
            self.data + others.data,
            np.concatenate((self.starts, others.starts + shift)),
            np.concatenate((self.ends, others.ends + shift)),
        )

    def compact(self) -> "Cells":
        """The same cells, without the bytes of the file's other columns."""
        sizes = self.ends - self.starts
        ends = np.cumsum(sizes)
        positions = np.repeat((self.ends - ends).astype(np.int32), sizes)
        positions += np.arange(len(positions), dtype=np.int32)
        return Cells(np.frombuffer(self.data, np.uint8)[positions].tobytes(), ends - sizes, ends)

    def emptied(self, rows: Bools) -> "Cells":
        return Cells(self.data, self.starts, np.where(rows, self.starts, self.ends))

    def texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]
