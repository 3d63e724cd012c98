"""`python -m geofix_host.field` lives one life, and judges it."""

import sys
from typing import TextIO

import click

from geofix_host.errors import GeofixError
from geofix_host.field.history import live
from geofix_host.field.invariants import INVARIANTS, verdicts
from geofix_host.field.life import HARDSHIPS, PICO_W_KB, Life


@click.command(epilog="\n\n".join(f"{name}: {what}." for name, what in HARDSHIPS.items()))
@click.option("--seed", type=int, required=True)
@click.option("--days", type=click.FloatRange(0.03), default=1.0, show_default=True)
@click.option("--fix-every", type=click.Choice([1, 2, 5, 10, 30]), help="In seconds.")
@click.option("--sleep", type=click.IntRange(60), help="The board file's SLEEP_S.")
@click.option("--flash-kb", type=click.IntRange(64), default=PICO_W_KB, show_default=True)
@click.option("--with", "hardships", type=click.Choice(list(HARDSHIPS)), multiple=True)
@click.option("--no-cuts", is_flag=True, help="Leave the power on throughout.")
@click.option("--console", type=click.File("w", "utf-8"), help="Save all that the tracker prints.")
def main(
    seed: int,
    days: float,
    fix_every: int | None,
    sleep: int | None,
    flash_kb: int,
    hardships: tuple[str, ...],
    no_cuts: bool,
    console: TextIO | None,
) -> None:
    """Run the tracker through the life that a seed draws, and check every invariant."""
    fix_every = fix_every or (1 if sleep else 10)
    try:
        life = Life(seed, days, fix_every, flash_kb, hardships, not no_cuts, sleep or 0)
        history = live(life, console.write if console else len)
    except GeofixError as error:
        raise click.ClickException(str(error)) from error
    broken = verdicts(history)
    crossings = sum(told.is_crossing for told in history.told)
    for words in broken:
        click.echo(words)
    click.echo(
        f"{len(INVARIANTS) - len(broken)} of {len(INVARIANTS)} invariants held, through "
        f"{len(history.sent)} fixes, {len(history.marks)} marks, {crossings} crossings, "
        f"{len(history.cuts_s)} power cuts and {history.erases} erases of the flash."
    )
    sys.exit(bool(broken))


if __name__ == "__main__":
    main()
