"""The tables that `stethos/mel.h` needs for one choice of librosa's keywords."""

from ...fixedpoint.mel import plan_of
from ...reference.mel import Settings
from . import c_text


def mel_tables(name: str, function: str = "mfcc", **keywords: object) -> str:
    """C that defines `static const stethos_mel_plan <name>`, for a file that includes
    `stethos/mel.h`. With it, the C gives the bits of `function` in `stethos.fixedpoint.mel`, called
    with librosa's `keywords`."""
    return mel_plan(Settings.of(function, **keywords), name)


def mel_plan(settings: Settings, name: str) -> str:
    """The same for `settings`. Raises `StethosError` if the integer code does not take them."""
    c_text.check_identifier(name)
    tables, members = [], []
    for member, value in plan_of(settings).members().items():
        if isinstance(value, int):
            members.append(f".{member} = {value},")
        elif value.size:
            tables.append(f"static {c_text.definition(f'{name}_{member}', value)}")
            members.append(f".{member} = {name}_{member},")
    plan = c_text.block(f"static const stethos_mel_plan {name} =", members)
    return "\n\n".join([*tables, f"{plan};"])
