"""The names that a header may define, in C and in C++."""

from __future__ import annotations

import re

from exactgeo.errors import InputError, quote

_KEYWORDS = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class co_await
co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default delete do
double dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable namespace
new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires restrict
return short signed sizeof static static_assert static_cast struct switch template this thread_local throw true try
typedef typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor xor_eq
"""
# What the implementation, GMP and the headers that ours include keep for themselves.
_RESERVED = re.compile(
    r"_.*|.*__.*|.*_|main|std|NULL|offsetof|linux|unix|.*_t|(mp[fnqz]?|gmp|GMP|DBL|FLT|LDBL|EXACTGEO)_.*"
    r"|(U?INT(\d+|PTR|MAX|_LEAST\d+|_FAST\d+)|SIZE|PTRDIFF|WCHAR|WINT|SIG_ATOMIC)_(MIN|MAX|C|WIDTH)"
    r"|mem(cpy|move|set|cmp|chr)|str(n?(cpy|cat|cmp)|r?chr|c?spn|len|str|tok|pbrk|coll|xfrm|error)"
)


def identifier(name: object) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise InputError(f"name must be a C identifier (letters, digits and _, with no digit first), not {quote(name)}")
    if name in _KEYWORDS.split():
        raise InputError(f"name must be a C identifier, and {quote(name)} is a keyword of C or C++")
    if _RESERVED.fullmatch(name):
        raise InputError(f"name must be a free C identifier, and {quote(name)} is reserved by C, C++ or GMP")
    return name
