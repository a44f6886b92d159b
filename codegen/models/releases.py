"""The models of every release. Each has a folder of those that it added or refitted."""

from pathlib import Path

SHIPPED = Path(__file__).parent


def release_order(release: str) -> tuple[int, ...]:
    return tuple(map(int, release.split(".")))


def releases() -> list[str]:
    """The releases that brought models, newest first."""
    return sorted((path.name for path in SHIPPED.glob("[0-9]*")), key=release_order, reverse=True)


def versions(name: str) -> list[Path]:
    """Every shipped file of the model `name`, newest first."""
    return [path for each in releases() if (path := SHIPPED / each / f"{name}.json").is_file()]


def shipped_models(release: str | None = None) -> dict[str, Path]:
    """The file of each model as `release` shipped it, by default this one."""
    upto = [r for r in releases() if not release or release_order(r) <= release_order(release)]
    return {
        path.stem: path
        for each in reversed(upto)
        for path in sorted((SHIPPED / each).glob("*.json"))
    }
