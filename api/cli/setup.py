"""Commands that prepare a job: writing a site file, and checking the equipment."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import AsJson, SiteFile, counted, progress, report
from processing.errors import SistqcError

commands = typer.Typer()


@commands.command()
def init(
    config: SiteFile = Path("site.toml"),
    survey: Annotated[
        Path | None, typer.Option(metavar="F", help="The survey file; by default beside the site file.")
    ] = None,
    watch: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Take a seismograph's files, and use no devices.")
    ] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Set it up for `sistqc simulate`.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write a commented site file, and keys and a token in a folder beside it. Nothing is overwritten.

    Example: sistqc init --config site.toml --watch /mnt/seismograph
    """
    from acquisition.site.template import make_secrets, site_text, write_new

    if watch and simulated:
        raise typer.BadParameter("--watch uses no devices, so there are none to simulate; give only one")
    if config.is_dir():
        raise SistqcError(f"{config}: this is a folder; give a file's name, such as {config / 'site.toml'}")

    def from_site(path: Path) -> str:
        path, folder = path.absolute(), config.absolute().parent
        return str(path.relative_to(folder) if path.is_relative_to(folder) else path)

    text = site_text(
        from_site(survey) if survey else "survey.db", from_site(watch) if watch else None, simulated
    )
    keys = config.parent / "keys"
    made = make_secrets(keys)
    if write_new(config, text):
        made.insert(0, config)
        said = f"Wrote {config}, with keys and a token in {keys}."
    elif made:
        said = f"Kept {config} as it was, and made {', '.join(map(str, made))}."
    else:
        raise SistqcError(f"{config}: it exists already; edit it, or give another name with --config")
    following = (
        f"Run `sistqc serve --config {config}`, and beside it `sistqc simulate --config {config}`."
        if simulated
        else f"Edit the site file, then run `sistqc doctor --config {config}`."
    )
    report(as_json, f"{said}\n{following}", config=config, keys=keys, written=made)


@commands.command()
def doctor(
    config: SiteFile,
    listen: Annotated[
        float, typer.Option(min=0.5, max=30, metavar="S", help="Seconds to listen, with the source at rest.")
    ] = 2.0,
    as_json: AsJson = False,
) -> None:
    """Check the site file, disk, ports, devices, clocks and noise. The exit status is 1 if a check fails.

    Example: sistqc doctor --config site.toml
    """
    from dataclasses import asdict

    from api.http.checking import check_http
    from qc.doctor import examine

    if not listen > 0:
        raise typer.BadParameter("--listen must be a number of seconds")
    with progress("Checking", None):
        checks = examine(config, listen, check_http)
    width, lines = max(len(check.name) for check in checks), []
    for check in checks:
        lines.append(f"{check.status:8} {check.name:{width}}  {check.finding}")
        if check.remedy:
            lines.append(f"{'':{width + 11}}{check.remedy}")
    failed, warnings = (sum(check.status == status for check in checks) for status in ("failed", "warning"))
    lines.append(f"{counted(len(checks), 'check')}: {failed} failed, {counted(warnings, 'warning')}")
    rows = [asdict(check) for check in checks]
    report(as_json, "\n".join(lines), ok=not failed, failed=failed, warnings=warnings, checks=rows)
    if failed:
        raise typer.Exit(1)
