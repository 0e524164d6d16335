"""What reading or writing a dataset's folder has to say."""

from collections.abc import Sequence

from tailcore.wording.advice import Message, Option, advising, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list


def changed_since_opened(name: str) -> str:
    return f"The files of {name} were changed or removed after the dataset was opened. Open it again."


def pollutants_replaced(names: Sequence[str]) -> str:
    return (
        f"The dataset that was replaced also had {and_list(names)}, and the new one does not. To add to a "
        "dataset, give its folder among the files."
    )


def kept_as_text(column: str) -> str:
    return (
        f"The column {column} was kept as text, since a comma or point in it could mark thousands or "
        "decimals. Write its numbers as 1200 or 1.2"
    )


def many_undated_rows(most: int, first: str) -> str:
    return f"More than {most:,} rows have no date; the first has {first!r}. Write dates as 2024-01-31."


@advising
def folder_taken(folder: str, file: str) -> Message:
    problem = f"{folder} already holds {file}. Choose another folder, or "
    return joined(problem, Option("overwrite", (True,)), ".")


@worded
def year_first_needed(problem_date: str) -> str:
    return f"The date {problem_date} could be day first or month first. Write dates as 2024-01-31."
