"""The commands by task, as `demostat --help` lists them, each with the example that ends its own help."""

import inspect

import click

# For each task its commands, in the order in which a user meets them, with the arguments of an example.
TASKS = {
    "Start": {
        "demo": "--folder demostat-demo",
        "check": '--area "Synthetic North"',
    },
    "Load data": {
        "load": "deaths demostat-demo/deaths.csv --dry-run",
        "load-sql": "deaths --table deaths_2024 --column yr=period",
        "load-register": "persons.csv --dry-run",
        "show": "deaths --period 2005 --sex female",
    },
    "Marriage and divorce": {
        "nuptiality": '--area "Synthetic North" --period 2000-2001 --sex female',
        "cohort-nuptiality": "--cohort 1985 --sex female --summary",
        "first-marriage-rates": "--period 2005 --summary",
        "singulate-mean-age": "--date 2001-01-01 --summary",
        "nuptiality-model": "--period 2005 --sex female --model hernes --summary",
        "decompose-nuptiality": "--base 2000 --target 2010 --sex female --summary",
        "marital-status-table": '--area "Synthetic North" --period 2000-2001 --summary',
        "divorce-table": '--area "Synthetic North" --cohort 2001-2004',
    },
    "Mortality": {
        "life-table": "--period 2005-2007 --interval 0.95 --summary",
        "decompose-life-expectancy": "--base-sex male --target 2005-2009 --summary",
    },
    "Fertility and reproduction": {
        "reproduction": "--period 2005 --summary",
        "decompose": "--base 2000 --target 2010 --summary",
        "decompose-mortality": '--area "Synthetic North" --base 2000 --target 2010',
        "decompose-factors": "--base 2000 --target 2010 --by-status --summary",
        "compare-standards": '--area "Synthetic North" --base 2000 --target 2010',
        "three-index": "1.038 0.603 1.067 0.621",
    },
    "Publish and verify": {
        "report": '--area "Synthetic North" --period 2000-2001 --output report.xlsx',
        "crosscheck": "--analysis life-table --period 2005",
        "results": "1 --summary",
        "recompute": "1 --summary",
    },
    "Keep the store": {
        "history": "--format csv",
        "diff": "1 2",
        "withdraw": '2 --note "The wrong file"',
        "db": "upgrade",
    },
}
EXAMPLES = {name: arguments for commands in TASKS.values() for name, arguments in commands.items()}
EXAMPLES |= {"db upgrade": "--sql", "db verify": "--db office.db", "db copy": "backup.db --db office.db"}


def add_examples(group: click.Group, path: str = "") -> None:
    """End each command's help with its example, and list it by a whole sentence where click would cut one off."""
    for name, command in group.commands.items():
        command.short_help = " ".join(inspect.cleandoc(command.help or "").partition("\n\n")[0].split())
        if path + name in EXAMPLES:
            command.epilog = f"\b\nExample:\n  demostat {path}{name} {EXAMPLES[path + name]}"
        if isinstance(command, click.Group):
            add_examples(command, f"{name} ")


def write_commands(group: click.Group, formatter: click.HelpFormatter) -> None:
    listed = {name: command for name, command in group.commands.items() if not command.hidden}
    width = max(map(len, listed))
    for task, names in {**TASKS, "Other": [name for name in listed if name not in EXAMPLES]}.items():
        if names:
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), listed[name].short_help or "") for name in names])
