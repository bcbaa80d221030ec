"""The quick dataclass decorator behaves as the standard one does."""

import dataclasses
import inspect

import pytest

from symunc import classes


def point_class(decorator, **options):
    @decorator(**options)
    class Point:
        x: int
        place: str = dataclasses.field(default="", compare=False)

    return Point


@pytest.mark.parametrize(
    "options", [{"frozen": True}, {"frozen": True, "eq": False}, {"frozen": True, "slots": True}, {}]
)
def test_equality_hashing_and_replacing_match_the_standard(options):
    def behaviour(point):
        a, alike, other = point(1, "here"), point(1, "there"), point(2)
        distinct = None if point.__hash__ is None else len({a, alike, other})
        return a == alike, a == other, a == (1,), distinct, dataclasses.replace(a, x=3).x, repr(a).rpartition(".")[2]

    assert behaviour(point_class(classes.dataclass, **options)) == behaviour(
        point_class(dataclasses.dataclass, **options)
    )


@pytest.mark.parametrize("kw_only", [False, True])
def test_arguments_defaults_and_inheritance_match_the_standard(kw_only):
    def behaviour(decorator):
        @decorator(kw_only=kw_only)
        class Base:
            x: int
            seen: list = dataclasses.field(default_factory=list)

            def __post_init__(self):
                self.seen.append(self.x)

        @decorator()
        class Derived(Base):
            y: int = 2
            fixed: int = dataclasses.field(default=3, init=False)

        made = [dataclasses.astuple(each) for each in (Derived(x=1), Base(x=4), Derived(x=5, y=6))]
        return made, str(inspect.signature(Base)), str(inspect.signature(Derived))

    assert behaviour(classes.dataclass) == behaviour(dataclasses.dataclass)
