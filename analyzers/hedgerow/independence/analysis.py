"""Decide one pair after another: the cheap test, then the search, then a run of what the search found."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

from hedgerow.independence import reasons
from hedgerow.independence.change import Change
from hedgerow.independence.formulas import Formula, Label, Op, both, either
from hedgerow.independence.overlap import Extent, TypeSets
from hedgerow.independence.routes import Footprint, Made, Read, Shape, Write, reach, sees_text
from hedgerow.independence.schemas import Alphabet, Schema
from hedgerow.independence.search import Found, Search
from hedgerow.independence.subjects import Target, Update
from hedgerow.independence.witnesses.trials import Trials, Witness
from hedgerow.independence.writes import with_side_effects
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget, OutOfBudget

# One varied document costs about as much as this many steps of the search.
_STEPS_PER_ATTEMPT = 4_000
_MOST_REMEMBERED = 20_000
_LIMITS = Limits()


class Verdict(StrEnum):
    INDEPENDENT = "independent"
    CONFLICT = "conflict"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Impact:
    update: Update
    target: Target
    verdict: Verdict
    reason: str
    witness: Witness | None = None


class Analysis:
    """For one schema. It remembers what it worked out, and is used by one thread at a time."""

    def __init__(self, schema: Schema, bounds: Limits = _LIMITS) -> None:
        self.schema = schema
        self.types = TypeSets(schema)
        self.limits = bounds
        self._steps = bounds.impact_steps
        self._impacts: dict[tuple[Hashable, Hashable], Impact] = {}
        self._invalidations: dict[Hashable, Witness | None] = {}
        self._writes: dict[Hashable, tuple[list[Write], Extent]] = {}

    def decide(self, update: Update, target: Target) -> Impact:
        impact = self.known(update, target)
        if impact is None:
            impact = self._impacts[update.key, target.key] = self._decide(update, target)
        return impact

    @property
    def is_full(self) -> bool:
        """Whether it remembers so much that a long-running caller should start afresh."""
        return len(self._impacts) > _MOST_REMEMBERED

    def known(self, update: Update, target: Target) -> Impact | None:
        """The verdict, if these definitions were decided before: an edit leaves most of a file's pairs as they were."""
        impact = self._impacts.get((update.key, target.key))
        return impact and replace(impact, update=update, target=target)

    def _decide(self, update: Update, target: Target) -> Impact:
        reads = self.overlapping(update, target)
        if not reads:
            return Impact(update, target, Verdict.INDEPENDENT, reasons.apart(update, target, self.types))
        question = self._question(update, target)
        trials = Trials(update, target, question.search())
        open_reads: dict[Read, Found | None] = dict.fromkeys(reads)
        for is_rough in (True, False):
            search, is_complete = question.search(is_rough), False
            with suppress(OutOfBudget, RecursionError):
                for read in list(open_reads):
                    found = open_reads[read] = search.find(question.harm(read, is_rough))
                    if found is None:
                        del open_reads[read]
                    elif witness := trials.as_found(found):
                        return Impact(update, target, Verdict.CONFLICT, reasons.shown(target, witness), witness)
                is_complete = True
            if not open_reads:
                reason = reasons.proved(update, target, search, self.types)
                return Impact(update, target, Verdict.INDEPENDENT, reason)
        starts = list(filter(None, open_reads.values())) or list(filter(None, [self._acting(update)]))
        attempts = self._steps // _STEPS_PER_ATTEMPT
        if starts and (witness := trials.varied(starts, attempts) or trials.furnished(starts, attempts)):
            return Impact(update, target, Verdict.CONFLICT, reasons.shown(target, witness), witness)
        return Impact(update, target, Verdict.UNKNOWN, reasons.undecided(list(open_reads), is_complete))

    def is_independent(self, update: Update, target: Target) -> bool:
        """Whether that is proved. No witness is looked for."""
        reads, question = self.overlapping(update, target), self._question(update, target)
        searches = {is_rough: question.search(is_rough) for is_rough in (True, False)}

        def is_ruled_out(read: Read, is_rough: bool) -> bool:
            with suppress(OutOfBudget, RecursionError):
                return is_rough in searches and not searches[is_rough].find(question.harm(read, is_rough))
            # A search that was cut short has lost some of its pending work.
            del searches[is_rough]
            return False

        return all(is_ruled_out(read, True) or is_ruled_out(read, False) for read in reads)

    def overlapping(self, update: Update, target: Target) -> list[Read]:
        """The reads that the cheap test cannot rule out, the longest first: they tell most about a witness."""
        written = self._written(update)[1]
        reads = [read for read in target.footprint.reads if self.types.read(read).meets(written)]
        return sorted(reads, key=lambda read: -len(read.route))

    def selects_nothing(self, update: Update) -> bool:
        """Whether it is proved to leave every valid document alone."""
        with suppress(OutOfBudget, RecursionError):
            return not self._question(update).search().find(_acts(update))
        return False

    def invalidation(self, update: Update) -> Witness | None:
        """A valid document that a concrete update makes invalid, if one is found."""
        if update.key not in self._invalidations:
            found = self._acting(update) if self.schema.is_given and not update.is_class else None
            trials, attempts = (
                Trials(update, None, self._question(update).search()),
                self._steps // _STEPS_PER_ATTEMPT // 4,
            )
            self._invalidations[update.key] = (
                (trials.as_found(found) or trials.varied([found], attempts)) if found else None
            )
        return self._invalidations[update.key]

    def _acting(self, update: Update) -> Found | None:
        with suppress(OutOfBudget, RecursionError):
            return self._question(update).search().find(_acts(update))
        return None

    def _written(self, update: Update) -> tuple[list[Write], Extent]:
        if update.key not in self._writes:
            writes = with_side_effects(list(update.footprint.writes), self.schema)
            writes = [each for each in writes if self.types.at([each.route])]
            self._writes[update.key] = writes, self.types.written(writes)
        return self._writes[update.key]

    def _question(self, update: Update, target: Target | None = None) -> _Question:
        writes = self._written(update)[0]
        return _Question(
            self.schema, writes, update.footprint, target.footprint if target else Footprint(), self._steps
        )


class _Question:
    """The formulas of one pair, and searches that know the names in them."""

    def __init__(self, schema: Schema, writes: list[Write], update: Footprint, target: Footprint, steps: int) -> None:
        self._schema = schema
        self._target = target
        self._steps = steps
        minds_merging = any(sees_text(each.route) for each in target.reads)
        self._change = Change([each for each in writes if minds_merging or not each.is_merging])
        routes = [each.route for each in (*target.reads, *update.reads)]
        routes += [each.route for each in (*writes, *update.writes)]
        labels: list[Label] = []
        shapes: list[Shape] = [shape for write in writes for shape in write.shapes]
        for shape in shapes:
            if isinstance(shape, Made):
                labels += filter(None, [shape.label])
                shapes += shape.children
            else:
                routes.append(shape)
        seen: set[Formula] = set()
        guards = (each for route in routes for hop in route for each in (hop.guard, *hop.before, *hop.after))
        formulas = (target.premise, target.outcome, *guards)
        self._alphabet = Alphabet([f.data for each in formulas for f in each.walk(seen) if f.op is Op.TEST], labels)

    def search(self, is_rough: bool = False) -> Search:
        return Search(self._schema, self._alphabet, self._change.expand, Budget(self._steps), is_rough)

    def harm(self, read: Read, is_rough: bool) -> Formula:
        """It holds for each document on which the update does harm through this read."""
        touches = self._change.touches(read)
        return (
            touches if is_rough else both(touches, self._target.premise, self._change.afterwards(self._target.outcome))
        )


def _acts(update: Update) -> Formula:
    return either(*(reach(write.route) for write in update.footprint.writes))
