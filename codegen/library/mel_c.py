"""The tables that `stethos/mel.h` needs for one choice of librosa's keywords."""

from ...fixedpoint.mel import plan_of
from ...reference.mel import Settings
from . import c_text


def mel_plan(settings: Settings, name: str) -> str:
    """C that defines `static const stethos_mel_plan <name>`, for a file that includes
    `stethos/mel.h`. Raises `StethosError` for settings that the integer code does not take."""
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
