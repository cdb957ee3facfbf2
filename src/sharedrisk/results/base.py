"""What all results have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, overload

from sharedrisk import __version__
from sharedrisk.model.errors import SharedRiskError, require_choice, short_source
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.network import Network
from sharedrisk.model.risks import Basis, RiskModel
from sharedrisk.model.settings import spelled
from sharedrisk.results.assumptions import deciding_assumptions
from sharedrisk.results.notebook import as_html
from sharedrisk.results.provenance import Provenance, model_digest
from sharedrisk.results.view import View

if TYPE_CHECKING:
    import pandas

Item = TypeVar("Item")
Records = list[dict[str, Any]]
"""Rows of text, numbers, booleans, None and lists of ids. On a map, a row lies at its `geometry` (a GeoJSON mapping),
or else along its `links`."""


class MissingExtraError(SharedRiskError, ImportError):
    """A package that only an extra installs is needed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ABC):
    network: Network
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    """Whether Ctrl-C cut the work short."""
    failed: bool = False
    """Whether a check that the call asked for, such as `fail_on_miss`, found a fault."""
    _provenance: Provenance | None = None

    own_writers: ClassVar[Mapping[str, Callable[[Any], str | bytes]]] = {}
    """By extension: the formats that only this kind of result has, or that it writes in a way of its own."""

    def __init_subclass__(cls) -> None:
        # A dataclass that does not define a repr itself gets one that prints every field.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    @abstractmethod
    def _json(self) -> dict[str, Any]:
        """The keys that are this result's own."""

    @abstractmethod
    def view(self) -> View:
        """Its findings and typed tables, as the terminal and the page show them."""

    def tables(self) -> dict[str, Records]:
        """The result as flat tables by name, the main one first."""
        return {table.name: table.records() for table in self.view().tables}

    def summary(self) -> str:
        """The result in one line, with no full stop."""
        return self.view().headline

    @property
    def per_event(self) -> bool:
        return getattr(self, "basis", None) == "per-event" or bool(self._model and self._model.per_event)

    @cached_property
    def _exposure(self) -> Exposure:
        assert self._model is not None
        return Exposure(self._model)

    @property
    def _model(self) -> RiskModel | None:
        """Some results rest on risks only for some questions."""
        return getattr(self, "risks", None)

    @cached_property
    def _awkward_names(self) -> list[str]:
        """The user's names that look like those of settings."""
        network, demands = self.network, self._provenance and self._provenance.demands
        names = [*network.node_spellings, *network.link_index, *network.groups, network.name]
        names += [demand.id or "" for demand in demands.stated] if demands else []
        names += self._model.names.values() if self._model else ()
        return [name for name in names if "`" in name]

    def _spelled(self, text: str) -> str:
        return spelled(text, self._awkward_names) if "`" in text else text

    def _without_folders(self, text: str) -> str:
        """Folders are private, and long."""
        for source in self._sources:
            text = text.replace(source, short_source(source) or source)
        return text

    @cached_property
    def _sources(self) -> list[str]:
        names = [self.network.source, *(table.source for table in (self._model.tables if self._model else ()))]
        names += self._provenance.names if self._provenance else ()
        return sorted({name for name in names if "/" in name or "\\" in name}, key=len, reverse=True)

    def _assumed(self, view: View) -> list[str]:
        return [*(deciding_assumptions(self._model) if self._model else ()), *view.assumed]

    @property
    def currency(self) -> str:
        """The label of its money, if one is known."""
        if not (known := self._provenance):
            return ""
        return known.settings.get("currency") or (known.demands and known.demands.currency) or ""

    def _files(self) -> tuple[str, ...]:
        return self._provenance.files if self._provenance else ()

    def about(self) -> Records:
        """What the tables rest on: a `topic` and a `text` in each row. Files go by their names alone."""
        risks = self._model
        sources = [self.network.source, *(table.source for table in (risks.tables if risks else ()))]
        facts = [("summary", self.summary()), *(("finding", text) for text in getattr(self, "findings", ()))]
        facts += [("network", self.network.source or self.network.name), ("fingerprint", self.network.fingerprint)]
        if risks:
            facts += [("basis", risks.basis), *(("risks", source) for source in sources[1:] if source)]
            facts += [("assumption", text) for text in risks.assumptions]
        facts += [*(("note", text) for text in self.warnings), ("sharedrisk", __version__)]
        return [{"topic": topic, "text": self._spelled(self._without_folders(text))} for topic, text in facts]

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """The main table, or another of `tables()` by name, for pandas."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError("to_frame() needs pandas: pip install pandas") from None
        tables = self.tables()
        name = next(iter(tables)) if table is None else table
        require_choice(name, tables, "table")
        return pandas.DataFrame(tables[name])

    def _preview(self) -> dict[str, Records]:
        """At least the rows that a notebook shows, and one more if there are more."""
        return self.tables()

    def _repr_html_(self) -> str:
        facts = [row["text"] for row in self.about() if row["topic"] in ("finding", "guarantee")]
        if risks := self._model:
            facts.append(f"Probabilities are {'per event' if risks.per_event else 'shares of the year'}.")
        return as_html(self.summary(), facts, self._preview(), self.warnings)

    def _inputs(self) -> dict[str, Any]:
        provenance = self._provenance or Provenance(self.network, self.network)
        inputs: dict[str, Any] = {"sharedrisk": __version__, **provenance.to_dict()}
        if risks := self._model:
            tables = [{"source": t.source, "risks": len(t), "settings": dict(t.settings)} for t in risks.tables]
            assumptions = list(map(spelled, risks.assumptions))
            inputs |= {"risks": tables, "assumptions": assumptions, "risks_digest": model_digest(risks)}
        return inputs

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints as JSON."""
        return {**self._with_spelled_findings(self._json()), "warnings": list(self.warnings), "inputs": self._inputs()}

    def _with_spelled_findings(self, document: dict[str, Any]) -> dict[str, Any]:
        parts = {key: self._with_spelled_findings(part) for key, part in document.items() if isinstance(part, dict)}
        if "findings" in document:
            return document | parts | {"findings": list(map(self._spelled, document["findings"]))}
        return document | parts


@dataclass(frozen=True, eq=False, kw_only=True)
class RiskResult(Result):
    """A result that rests on a risk model."""

    risks: RiskModel

    @property
    def basis(self) -> Basis:
        return self.risks.basis

    def to_dict(self) -> dict[str, Any]:
        return {"basis": self.basis, **super().to_dict()}


class Rows(Sequence[Item]):
    """A sequence whose items are made when they are read, so that a million routes stay in their arrays."""

    def __init__(self, length: int, make: Callable[[int], Item]) -> None:
        self._rows = range(length)
        self._make = make

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        return list(map(self._make, self._rows[index])) if isinstance(index, slice) else self._make(self._rows[index])

    def __iter__(self) -> Iterator[Item]:
        return map(self._make, self._rows)

    def __repr__(self) -> str:
        return f"<{len(self):,} rows>"
