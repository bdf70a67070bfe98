"""bench, report, compare and history."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from vqo._api import results as api
from vqo._cli import options
from vqo._cli.output import WRONG, print_json, print_table

_Repository = Annotated[
    Path, Option("--repository", metavar="DIR", help="The folder in git that holds results/.")
]
_LISTED_ROWS = 10


def bench(
    suites: Annotated[
        list[str] | None, Argument(help="Bundled suites by name, or TOML files.")
    ] = None,
    exports: Annotated[
        Path | None,
        Option(metavar="DIR", help="Holds quipper_files/ and vqo_files/. Or set VQO_EXPORTS."),
    ] = None,
    out: options.Out = Path(),
    jobs: Annotated[
        int | None, Option(metavar="N", help="Worker processes. By default, one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    only: options.Only = None,
    operators: options.Folders = None,
    as_json: options.Json = False,
) -> None:
    """Build, optimize, check and count the suites' cases; write results/ and reports/.

    Example: vqo bench paper --exports VQO/experiments
    """
    from vqo._cli.progress import progress_display

    with progress_display() as progress:
        done = api.bench(
            suites or (),
            exports=exports,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            only=only or (),
            operators=operators or (),
            progress=progress,
        )
    if as_json:
        print_json(done)
    else:
        _print_bench(done)
    raise Exit(WRONG if done.failed else 0)


def _print_bench(done: api.Benched) -> None:
    print(done.report.headline)
    print(f"{len(done.rows)} rows: {done.measured} cases measured, {done.cached} from the cache.")
    for reason, rows in done.kept.items():
        print(f"{rows} stored rows were kept and not measured again: {reason}.")
    by_id = {row["id"]: row for row in done.rows}
    gaps = [
        f"{row['status']}: {name}: {row['reason']}"
        if row["status"] != "ok"
        else f"unknown: {name}: {row['evidence'].get('reason', '')}"
        for name, row in by_id.items()
        if row["status"] != "ok" or row.get("evidence", {}).get("level") == "unknown"
    ]
    gaps.sort(key=lambda line: line.startswith("skipped"))
    for line in gaps[:_LISTED_ROWS]:
        print(line)
    if len(gaps) > _LISTED_ROWS:
        print(f"... and {len(gaps) - _LISTED_ROWS} more rows without a verdict; see the report.")
    for label, names in (("finding", done.findings), ("WRONG", done.failed)):
        for name in names:
            print(f"{label}: {name}: {by_id[name]['evidence'].get('reason', '')}")
    print(f"Results: {done.results}\nReport: {done.report.html} and {done.report.pdf}")


def report(
    out: options.Out = Path(),
    results: Annotated[
        Path | None, Option(metavar="DIR", help="By default, results/ under --out.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Render the page, the PDF, the tables and the plots from stored results.

    Example: vqo report --out my_run
    """
    rendered = api.report(out=out, results=results)
    if as_json:
        print_json(rendered)
    else:
        print(f"{rendered.headline}\nReport: {rendered.html} and {rendered.pdf}")


def compare(
    old: Annotated[str, Argument(help="A git revision, a results folder, or a timing JSON file.")],
    new: Annotated[str, Argument(help="The same; `results` is the working tree's.")],
    markdown: Annotated[bool, Option("--markdown", help="For a pull request.")] = False,
    noise: Annotated[
        float, Option(metavar="SHARE", help="How far a timing may move unremarked.")
    ] = 0.2,
    repository: _Repository = Path(),
    as_json: options.Json = False,
) -> None:
    """List what got better, worse, wrong, new or lost. Any regression exits 1.

    Example: vqo compare HEAD results --markdown
    """
    comparison = api.compare(old, new, repository=repository, noise=noise)
    tally = Counter(change.change for change in comparison.changes)
    summary = [f"{n} {change}" for change, n in tally.items()] + [f"{comparison.same} the same"]
    lines = [", ".join(summary) + ".", *comparison.notes]
    header = ("change", "suite", "row", "detail")
    rows = [(c.change, c.suite, c.id, c.detail) for c in comparison.changes]
    if as_json:
        print_json(asdict(comparison) | {"regressed": comparison.regressed})
    elif markdown:
        from vqo._report.formats import markdown_grid, markdown_text

        print("\n\n".join(map(markdown_text, lines)))
        if rows:
            print("\n" + markdown_grid(header, rows), end="")
    else:
        if rows:
            print_table(header, rows)
        print("\n".join(lines))
    raise Exit(WRONG if comparison.regressed else 0)


def history(
    revisions: Annotated[str, Argument(help="A revision, or a range like v1..HEAD.")] = "HEAD",
    last: Annotated[int, Option(metavar="N", help="How many commits to look at.")] = 100,
    only: options.Only = None,
    measure: Annotated[
        bool, Option("--measure", help="Run the code of commits that store no rows.")
    ] = False,
    suites: Annotated[
        list[str] | None, Option("--suite", metavar="NAME", help="What --measure runs. Repeatable.")
    ] = None,
    repository: _Repository = Path(),
    out: options.Out = Path(),
    as_json: options.Json = False,
) -> None:
    """Plot each metric over the commits, and name the commit of each step.

    Example: vqo history --only mul --last 20
    """
    found = api.history(
        revisions,
        repository=repository,
        out=out,
        last=last,
        only=only or (),
        measure=measure,
        suites=suites or (),
    )
    if as_json:
        print_json(found)
        return
    subjects = {commit.hash: commit.subject for commit in found.commits}
    if found.steps:
        print_table(
            ("commit", "subject", "row", "metric", "from", "to"),
            [(s.commit[:8], subjects[s.commit], s.id, s.metric, s.old, s.new) for s in found.steps],
        )
    print(f"{len(found.steps)} steps over {len(found.commits)} commits with rows.")
    for note in found.notes:
        print(note)
    print(f"Plot: {out / 'reports' / 'plots' / 'history.svg'}")
