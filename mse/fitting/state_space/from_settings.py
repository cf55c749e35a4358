"""Settings laid out for one stock, as its `Model`."""

from collections.abc import Iterable, Mapping, Sequence

from mse.errors import InputError, nearest
from mse.fitting.state_space.data import CATCH
from mse.fitting.state_space.model import Model, Source, SurveyDesign
from mse.fitting.state_space.settings import Settings, Sharing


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
    leaders, names = _f_leaders(settings, ages, unfished), _Names(settings)
    sources = _sources(names, ages, leaders, surveys, plus_group)
    leading = list(dict.fromkeys(leaders.values()))
    state = {age: len(ages) + leading.index(leader) for age, leader in leaders.items()}
    return Model(
        ages=ages, f_state=tuple(state.get(age) for age in ages), names=names.all(), sources=sources
    )


def _f_leaders(settings: Settings, ages: Sequence[int], unfished: Iterable[int]) -> dict[int, int]:
    """For each fished age, the youngest that has the same F."""
    unfished = tuple(unfished if settings.unfished_ages is None else settings.unfished_ages)
    _groups("unfished_ages", (unfished,), ages)
    fished = tuple(age for age in ages if age not in unfished)
    if not fished or len(ages) < 2:
        raise InputError("a state-space model needs two ages or more, and a catch of at least one.")
    groups = _groups("shared_f", _given(settings.shared_f, (fished[-2:],)), fished)
    return dict(zip(fished, map(min, groups), strict=True))


def parameter_name(kind: str, ages: Sequence[int]) -> str:
    """Such as "catch_sd 1" or "survey_sd IBTS 2-5"."""
    if len(ages) > 1 and list(ages) == list(range(ages[0], ages[-1] + 1)):
        return f"{kind} {ages[0]}-{ages[-1]}"
    return f"{kind} {','.join(map(str, ages))}"


class _Names:
    """Gives each parameter its place, as it is first named."""

    def __init__(self, settings: Settings) -> None:
        self.settings, tied = settings, settings.tied or ()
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

    def shared(
        self, setting: str, default: Sharing, ages: Sequence[int], survey: str = ""
    ) -> tuple[int, ...]:
        """A place for each age, where the setting says which ages have the same."""
        given = getattr(self.settings, f"shared_{setting}")
        given = (given or {}).get(survey) if survey else given
        groups = _groups(f"shared_{setting}.{survey}".rstrip("."), _given(given, default), ages)
        return self.places(f"{setting} {survey}".strip(), groups)

    def correlation(self, fleet: str, ages: Sequence[int]) -> tuple[int, ...]:
        if (given := (self.settings.correlated_errors or {}).get(fleet)) is None:
            return ()
        groups = _groups(f"correlated_errors.{fleet}", given, ages[:-1])
        return self.places(f"error_correlation {fleet}", groups)

    def all(self) -> tuple[str, ...]:
        for name in self.leader:
            if name not in self.asked:
                raise InputError(
                    f"tied: there is no parameter '{name}'. {nearest(name, self.asked)}"
                )
        return tuple(self.found)


def _sources(
    names: _Names,
    ages: tuple[int, ...],
    leaders: Mapping[int, int],
    surveys: Mapping[str, SurveyDesign],
    plus_group: bool,
) -> tuple[Source, ...]:
    """The parameters take their places in the order in which they are named here."""
    fished, leading = tuple(leaders), list(dict.fromkeys(leaders.values()))

    def own(some: Iterable[int]) -> tuple[int, ...]:
        return tuple(age - ages[0] for age in some)

    q = {
        name: names.shared("catchability", (design.ages[-2:],), design.ages, name)
        for name, design in surveys.items()
    }
    f_sd = _f_sd(names, fished, leading)
    n_sd = names.shared("n_sd", (ages[1:],), ages)
    catch_sd = names.shared("catch_sd", "all", fished)
    sd = {name: names.shared("survey_sd", "all", one.ages, name) for name, one in surveys.items()}
    noise = Source(kind="n", name="n", ages=own(ages), sd=n_sd, plus_group=plus_group)
    correlation = names.correlation(CATCH, fished)
    catch = Source(kind="catch", name=CATCH, ages=own(fished), sd=catch_sd, correlation=correlation)
    indices = [
        Source(
            kind="survey",
            name=name,
            ages=own(design.ages),
            sd=sd[name],
            catchability=q[name],
            correlation=names.correlation(name, design.ages),
            timing=design.timing,
            plus_group=name in (names.settings.survey_plus_groups or ()),
        )
        for name, design in surveys.items()
    ]
    return (_steps_in_f(names, own(leading), f_sd), noise, catch, *indices)


def _f_sd(names: _Names, fished: Sequence[int], leading: Sequence[int]) -> tuple[int, ...]:
    """Ages that have the same F take the sd of the youngest of them."""
    groups = _groups("shared_f_sd", _given(names.settings.shared_f_sd, "all"), fished)
    return names.places("f_sd", [groups[fished.index(age)] for age in leading])


def _steps_in_f(names: _Names, ages: tuple[int, ...], sd: tuple[int, ...]) -> Source:
    kind = names.settings.f_correlation
    gaps = 0 if kind == "none" else len(ages) - 1
    return Source(
        kind="f",
        name="f",
        ages=ages,
        sd=sd,
        correlation=tuple(names.place("f_correlation") for _ in range(gaps)),
        equal_correlation=kind == "equal" and gaps > 0,
    )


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
