"""Which table a Lowestoft file holds. Its name, its title and its code can each be wrong."""

import re
from collections import Counter
from pathlib import Path

from mse.errors import InputError

# Each kind has its file-type codes and its usual names: SAM's, then those of ICES working groups.
_KINDS = {
    "landings": ((1,), "la laton"),
    "landings_numbers": ((2,), "ln lanum"),
    "landings_weight": ((3,), "lw wela weland"),
    "stock_weight": ((4,), "sw west"),
    "m": ((5,), "nm natmor natmort m"),
    "maturity": ((6,), "mo matprop mat"),
    "f_before_spawning": ((7,), "pf fprop"),
    "m_before_spawning": ((8,), "pm mprop"),
    "starting_f": ((9, 10), "fo fn fold fnew"),
    "discards": ((21,), "diton diston"),
    "discard_numbers": ((22,), "dn dinum disnum"),
    "discard_weight": ((23,), "dw wedi wedis"),
    "catch": ((24,), "ca caton"),
    "catch_numbers": ((25,), "cn canum"),
    "catch_weight": ((26,), "cw weca"),
    "landed_fraction": ((), "lf"),
    "f": ((11, 12, 27), "f fatage harvest"),
    "numbers": ((12, 13, 28), "n natage"),
}
_NAMES = {name: kind for kind, (_, names) in _KINDS.items() for name in names.split()}
_SAM_NAMES = ("cn", "cw", "dw", "lf", "lw", "mo", "nm", "pf", "pm", "sw")
_LANDED, _DISCARDED, _WEIGHT = r"\bland", r"\bdis(card|\b)", r"(weights?|\bwts?)\b"
_NUMBER, _TONNES = r"(number|\bnos?\b)", r"(tonnes|yield)"
# The first entry whose every pattern is in the title wins.
_TITLES = [
    ("f_before_spawning", r"\bprop\w* (of )?(f|fishing mortality)\b|\bf before spawn"),
    ("m_before_spawning", r"\bprop\w* (of )?(m|natural mortality)\b|\bm before spawn"),
    ("landed_fraction", _LANDED, r"\bfrac"),
    ("m", "natural mort"),
    ("starting_f", r"\bf\b|fishing mort", r"oldest|(last|final) year|terminal"),
    ("f", "fishing mort"),
    ("stock_weight", r"stock (mean )?weight|weights? (at age )?in (the )?stock"),
    ("maturity", r"\bmatur"),
    ("numbers", r"(stock|population) numbers"),
    ("catch_weight", r"\bcatch", _WEIGHT),
    ("catch_numbers", r"\bcatch", _NUMBER),
    ("catch", r"\bcatch", _TONNES),
    ("landings_weight", _LANDED, _WEIGHT),
    ("landings_numbers", _LANDED, _NUMBER),
    ("landings", _LANDED, _TONNES),
    ("discard_weight", _DISCARDED, _WEIGHT),
    ("discard_numbers", _DISCARDED, _NUMBER),
    ("discards", _DISCARDED, _TONNES),
]
TOTALS = ("catch", "landings", "discards")
TABLE_NAMES = {name: kind for name, kind in _NAMES.items() if kind not in (*TOTALS, "starting_f")}


def _kind_by_program(path: Path) -> str | None:
    """SAM's `sw.dat` and FLCore's `cod-WEST.txt`. Those programs go by the name alone."""
    _, dash, ending = path.stem.rpartition("-")
    is_flcore = dash and ending.isupper() and (len(ending) > 3 or ending in ("F", "N"))
    return _NAMES.get(ending.lower()) if is_flcore or path.stem.lower() in _SAM_NAMES else None


def kind_by_name(path: Path) -> str | None:
    """The kind for a name such as `cn.dat`, `west_raw.txt` or `cod_natmor.txt`."""
    stem = path.stem.lower()
    kinds = {_NAMES[word] for word in re.findall("[a-z]{4,}", stem) if word in _NAMES}
    named = _kind_by_program(path) or _NAMES.get(stem)
    return named or (kinds.pop() if len(kinds) == 1 else None)


def _kind_by_title(title: str) -> str | None:
    """The first clause that names a table decides: later ones are remarks."""
    for clause in re.sub(r"[\s._\-]+", " ", title[:500].lower()).split(";"):
        for kind, *patterns in _TITLES:
            if all(re.search(pattern, clause) for pattern in patterns):
                return kind
    return None


def kind_of(path: Path, title: str, code: int | None) -> str | None:
    """The best supported kind. A name outweighs a title, a title a code, and any two the third."""
    if kind := _kind_by_program(path):
        return kind
    votes: Counter[str] = Counter()
    votes[kind_by_name(path) or ""] += 8
    votes[_kind_by_title(title) or ""] += 6
    votes[_NAMES.get(path.stem.lower()[-2:], "")] += 1  # as in hadivcn.dat
    for kind, (codes, _) in _KINDS.items():
        votes[kind] += 4 * (code in codes)
    del votes[""]
    (best, most), (second, fewer) = votes.most_common(2)
    if most < 4:
        return None
    if most == fewer:
        names = " or ".join(_KINDS[kind][1].split()[0] + path.suffix for kind in (best, second))
        raise InputError(f"{path} may hold {best} or {second}. Name it {names} to say which.")
    return best
