"""Settings laid out for one stock: its states, its parameters, and the errors that use them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from mse.arrays import Array
from mse.errors import InputError, nearest
from mse.fitting.state_space.data import CATCH
from mse.fitting.state_space.settings import Settings, Sharing


@attrs.frozen(kw_only=True)
class SurveyDesign:
    """The consecutive ages that a survey counts, and when, as a fraction of the year."""

    ages: tuple[int, ...]
    timing: float


@attrs.frozen(kw_only=True)
class Source:
    """One source of normal errors, with a series of them for each of `ages`.

    Ages count from 0. `sd`, `catchability` and `correlation` are places among the parameters.
    """

    kind: Literal["f", "n", "catch", "survey"]
    name: str
    ages: tuple[int, ...]
    sd: tuple[int, ...]
    catchability: tuple[int, ...] = ()
    correlation: tuple[int, ...] = ()
    equal_correlation: bool = False
    timing: float = 0.0
    plus_group: bool = False

    def correlations(self, parameters: Array) -> Array:
        """Between each series and the next, by replicate. Empty if they are independent."""
        fitted = parameters[list(self.correlation)]
        return np.tanh(fitted) if self.kind == "f" else 0.5 ** np.exp(fitted)


@attrs.frozen(kw_only=True, eq=False)
class Values:
    """Parameters on their own scale, by age and replicate. NaN at an age that has none.

    The first row of `n_sd` is recruitment's. An error's correlation is with the age before, and
    only fleets with correlated errors have one. `f_correlation` is by replicate alone.
    """

    catchability: dict[str, Array]
    survey_sd: dict[str, Array]
    catch_sd: Array
    n_sd: Array
    f_sd: Array
    error_correlation: dict[str, Array]
    f_correlation: Array


@attrs.frozen(kw_only=True)
class Model:
    """A year's states are log N at each age, and then log F for each group of ages.

    Attributes:
        f_state: For each age, the place of its log F among the states, or None if unfished.
        names: Of the parameters. Each begins with its kind.
        sources: Steps in F, noise in N, the catch, and then the surveys.
    """

    ages: tuple[int, ...]
    f_state: tuple[int | None, ...]
    names: tuple[str, ...]
    sources: tuple[Source, ...]

    @property
    def states(self) -> int:
        """How many there are in a year."""
        return len(self.ages) + len(self.sources[0].ages)

    @property
    def band(self) -> int:
        """How many diagonals of the Hessian in the states, from the main one down, are not 0."""
        steps = self.sources[0]
        return self.states + max(len(steps.ages) if steps.equal_correlation else 0, 2)

    def of_kind(self, ending: str) -> Array:
        """Which parameters are an "sd", a "catchability" or a "correlation"."""
        return np.array([name.split()[0].endswith(ending) for name in self.names])

    def numbers(self, states: Array) -> Array:
        """N by year, age and replicate, from states by place, year and replicate."""
        return np.exp(states[: len(self.ages)]).swapaxes(0, 1)

    def f(self, states: Array) -> Array:
        unfished = np.zeros_like(states[0])
        return np.stack([unfished if k is None else np.exp(states[k]) for k in self.f_state], 1)

    def values(self, parameters: Array) -> Values:
        def by_age(ages: Iterable[int], values: Array) -> Array:
            table = np.full((len(self.ages), parameters.shape[1]), np.nan)
            table[list(ages)] = values
            return table

        def exp(source: Source, places: tuple[int, ...]) -> Array:
            return by_age(source.ages, np.exp(parameters[list(places)]))

        steps, noise, catch, *surveys = self.sources
        f_places = [steps.sd[k - len(self.ages)] for k in self.f_state if k is not None]
        uncorrelated = np.zeros(parameters.shape[1])
        return Values(
            catchability={one.name: exp(one, one.catchability) for one in surveys},
            survey_sd={one.name: exp(one, one.sd) for one in surveys},
            catch_sd=exp(catch, catch.sd),
            n_sd=exp(noise, noise.sd),
            f_sd=exp(catch, tuple(f_places)),
            error_correlation={
                fleet.name: by_age(fleet.ages[1:], fleet.correlations(parameters))
                for fleet in (catch, *surveys)
                if fleet.correlation
            },
            f_correlation=steps.correlations(parameters)[0] if steps.correlation else uncorrelated,
        )


def lay_out(
    settings: Settings,
    *,
    ages: Sequence[int],
    surveys: Mapping[str, SurveyDesign],
    unfished: Iterable[int] = (),
    plus_group: bool = True,
) -> Model:
    """The model for a stock. `unfished` and `plus_group` stand unless the settings differ."""
    ages = tuple(int(age) for age in ages)
    require_surveys(surveys, ages)
    _require_names(settings, surveys)
    plus_group = plus_group if settings.plus_group is None else settings.plus_group
    unfished = tuple(unfished if settings.unfished_ages is None else settings.unfished_ages)
    _groups("unfished_ages", (unfished,), ages)
    fished = tuple(age for age in ages if age not in unfished)
    if not fished or len(ages) < 2:
        raise InputError("a state-space model needs two ages or more, and a catch of at least one.")
    f_groups = _groups("shared_f", _given(settings.shared_f, (fished[-2:],)), fished)
    names = _Names(settings.tied or ())

    def own(some: Iterable[int]) -> tuple[int, ...]:
        return tuple(age - ages[0] for age in some)

    def sharing(setting: str, default: Sharing, some: Sequence[int], survey: str = "") -> Array:
        given = getattr(settings, f"shared_{setting}")
        given = (given or {}).get(survey) if survey else given
        groups = _groups(f"shared_{setting}.{survey}".rstrip("."), _given(given, default), some)
        return np.array(names.places(f"{setting} {survey}".strip(), groups))

    def correlation(fleet: str, some: Sequence[int]) -> tuple[int, ...]:
        if (given := (settings.correlated_errors or {}).get(fleet)) is None:
            return ()
        groups = _groups(f"correlated_errors.{fleet}", given, some[:-1])
        return names.places(f"error_correlation {fleet}", groups)

    q = {
        name: sharing("catchability", (design.ages[-2:],), design.ages, name)
        for name, design in surveys.items()
    }
    leading = [min(group) for group in dict.fromkeys(f_groups)]
    f_sd = _f_sd(settings, fished, f_groups, names)
    n_sd = sharing("n_sd", (ages[1:],), ages)
    catch_sd = sharing("catch_sd", "all", fished)
    sd = {name: sharing("survey_sd", "all", one.ages, name) for name, one in surveys.items()}
    sources = [
        Source(kind="n", name="n", ages=own(ages), sd=tuple(n_sd), plus_group=plus_group),
        Source(
            kind="catch",
            name=CATCH,
            ages=own(fished),
            sd=tuple(catch_sd),
            correlation=correlation(CATCH, fished),
        ),
    ]
    for name, design in surveys.items():
        sources.append(
            Source(
                kind="survey",
                name=name,
                ages=own(design.ages),
                sd=tuple(sd[name]),
                catchability=tuple(q[name]),
                correlation=correlation(name, design.ages),
                timing=design.timing,
                plus_group=name in (settings.survey_plus_groups or ()),
            )
        )
    gaps = 0 if settings.f_correlation == "none" else len(leading) - 1
    steps = Source(
        kind="f",
        name="f",
        ages=own(leading),
        sd=f_sd,
        correlation=tuple(names.place("f_correlation") for _ in range(gaps)),
        equal_correlation=settings.f_correlation == "equal" and gaps > 0,
    )
    state = {
        age: len(ages) + leading.index(min(group))
        for age, group in zip(fished, f_groups, strict=True)
    }
    return Model(
        ages=ages,
        f_state=tuple(state.get(age) for age in ages),
        names=names.all(),
        sources=(steps, *sources),
    )


def parameter_name(kind: str, ages: Sequence[int]) -> str:
    """Such as "catch_sd 1" or "survey_sd IBTS 2-5"."""
    if len(ages) > 1 and list(ages) == list(range(ages[0], ages[-1] + 1)):
        return f"{kind} {ages[0]}-{ages[-1]}"
    return f"{kind} {','.join(map(str, ages))}"


class _Names:
    """Gives each parameter its place, as it is first named."""

    def __init__(self, tied: Sequence[Sequence[str]]) -> None:
        self.leader = {name: group[0] for group in tied for name in group}
        self.found: dict[str, int] = {}
        self.asked: list[str] = []
        for group in tied:
            if len({name.partition(" ")[0].rpartition("_")[2] for name in group}) > 1:
                raise InputError(f"tied: {' and '.join(group)} are not of one kind.")
        if len(self.leader) < sum(map(len, tied)):
            raise InputError("tied: a parameter is named twice. Join its groups into one.")

    def place(self, name: str) -> int:
        self.asked.append(name)
        return self.found.setdefault(self.leader.get(name, name), len(self.found))

    def places(self, kind: str, groups: Iterable[Sequence[int]]) -> tuple[int, ...]:
        return tuple(self.place(parameter_name(kind, group)) for group in groups)

    def all(self) -> tuple[str, ...]:
        for name in self.leader:
            if name not in self.asked:
                raise InputError(
                    f"tied: there is no parameter '{name}'. {nearest(name, self.asked)}"
                )
        return tuple(self.found)


def _given(sharing: Sharing | None, default: Sharing) -> Sharing:
    return default if sharing is None else sharing


def _groups(setting: str, sharing: Sharing, ages: Sequence[int]) -> list[tuple[int, ...]]:
    """For each age, all the ages that share its value."""
    groups = [ages] if sharing == "all" else sharing
    group_of = {}
    for group in groups:
        for age in group:
            if age not in ages:
                valid = ", ".join(map(str, ages)) or "none"
                raise InputError(f"{setting}: cannot name age {age}. Its ages are {valid}.")
            if age in group_of:
                raise InputError(f"{setting}: names age {age} twice.")
            group_of[age] = tuple(sorted(map(int, group)))
    return [group_of.get(age, (age,)) for age in ages]


def _f_sd(
    settings: Settings, fished: Sequence[int], f_groups: list[tuple[int, ...]], names: _Names
) -> tuple[int, ...]:
    """Ages that have the same F take the sd of the youngest of them."""
    groups = _groups("shared_f_sd", _given(settings.shared_f_sd, "all"), fished)
    youngest = [fished.index(min(group)) for group in dict.fromkeys(f_groups)]
    return names.places("f_sd", [groups[place] for place in youngest])


def require_surveys(surveys: Mapping[str, SurveyDesign], ages: Sequence[int]) -> None:
    if not surveys:
        raise InputError("a state-space model needs a survey by age, and there is none. Add one.")
    for name, design in surveys.items():
        if name == CATCH:
            raise InputError(f"a survey cannot be called '{CATCH}'. Rename it.")
        if lacking := [age for age in design.ages if age not in ages]:
            raise InputError(
                f"survey '{name}' has age {lacking[0]}, but the stock has ages {ages[0]}–"
                f"{ages[-1]}. Leave that age out of the survey, or add it to the oldest."
            )


def _require_names(settings: Settings, surveys: Mapping[str, SurveyDesign]) -> None:
    by_survey = ("shared_catchability", "shared_survey_sd", "survey_plus_groups")
    for setting in (*by_survey, "correlated_errors"):
        valid = [*surveys] if setting in by_survey else [*surveys, CATCH]
        for name in getattr(settings, setting) or ():
            if name not in valid:
                raise InputError(f"{setting}: there is no survey '{name}'. {nearest(name, valid)}")
