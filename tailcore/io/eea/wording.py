"""What the EEA download has to say. It runs only as a command, so advice names options."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from tailcore.wording.advice import few
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted, listing

FILE_LIST = "The list of files"
STATION_LIST = "The EEA's station list"
COLLECTIONS = {
    "airbase": "AirBase collection (up to 2012)",
    "verified": "verified collection (from 2013)",
    "unverified": "unverified collection (recent years)",
}
CAUSES = {
    "status": "HTTP {}",
    "proxy_status": "the proxy answered HTTP {}",
    "timeout": "no answer for {:g} s",
    "certificate": "the certificate could not be verified: {}",
    "handshake": "no secure connection could be agreed",
    "unreachable": "no connection to {}",
    "broken": "the answer was cut short or garbled",
    "damaged": "the answer was not the file, or was damaged",
    "not_a_list": "the answer was a page, not a list of files",
}


class Fault(NamedTuple):
    """Why a request failed: a key of CAUSES, its status, seconds or reason, and any proxy's host and port."""

    code: str
    detail: float | str = ""
    proxy: str = ""


def cause(fault: Fault) -> str:
    return CAUSES[fault.code].format(fault.detail) + (
        f", using the proxy {fault.proxy}" if fault.proxy else ""
    )


def _remedy(fault: Fault) -> str:
    if fault.code == "certificate":
        return "If your network inspects secure traffic, name its authority's certificate with --ca-file."
    if fault.code == "proxy_status" and fault.detail == 407:
        return "Give the proxy your name and password: set HTTPS_PROXY to http://NAME:PASSWORD@HOST:PORT."
    if fault.proxy and fault.code in ("proxy_status", "unreachable", "handshake"):
        return "Check HTTPS_PROXY, and that the proxy allows the EEA's addresses."
    if fault.code == "unreachable":
        return "Check the connection. If your network needs a proxy, set HTTPS_PROXY."
    if fault.code == "timeout":
        return "Try again later, or wait longer with --timeout."
    return "Try again later."


def _spans(years: Sequence[int]) -> str:
    """Such as "1999-2003, 2007"."""
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda at: at[1] - at[0]))
    return listing(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)


@worded
def ca_file_unusable(path: str, reason: str) -> str:
    return f"--ca-file {path}: {reason or 'It holds no certificate in PEM form'}."


@worded
def proxy_unusable(variable: str) -> str:
    return f"{variable} does not name an HTTP proxy. Set HTTPS_PROXY to an address such as http://HOST:PORT."


@worded
def retrying(what: str, fault: Fault, pause_s: float, attempt: int, attempts: int) -> str:
    return f"{few([what])}: {cause(fault)}. Attempt {attempt} of {attempts} in {pause_s:g} s."


@worded
def service_unusable(fault: Fault) -> str:
    return f"The EEA's service could not be used ({cause(fault)}). {_remedy(fault)}"


@worded
def collection_empty(
    collection: str, country: str, pollutant: str, frequency: str, other: str, other_files: int | None
) -> str:
    """`other_files` counts the files of the `other` frequency, and is None if that is not known."""
    kinds = f"{frequency} or {other}" if other_files == 0 else frequency
    found = f"The EEA's {COLLECTIONS[collection]} lists no {kinds} {pollutant} files for {country}."
    if not other_files:
        return found
    return f"{found} It has {counted(other_files, f'{other} file')}, which --frequency {other} fetches."


@worded
def points_not_fetched(pollutant: str, frequency: str, points: Sequence[str]) -> str:
    return (
        f"Left out {counted(len(points), 'sampling point')} with only {frequency} {pollutant} files: "
        f"{few(points)}. To keep all as daily means, give --frequency daily --daily mean."
    )


@worded
def other_frequency_unknown(pollutant: str, frequency: str) -> str:
    return f"Stations with only {frequency} {pollutant} files were left out, and could not be listed."


@worded
def daily_files_are_means(pollutant: str, asked: str) -> str:
    return f"The EEA's daily values of {pollutant} are means, so --daily {asked} does not apply to them."


@worded
def files_failed(count: int, total: int, fault: Fault, folder: str) -> str:
    return (
        f"{count:,} of {counted(total, 'file')} could not be fetched ({cause(fault)}). {_remedy(fault)} "
        f"What has arrived is kept in {folder}, and the same command resumes from there."
    )


@worded
def files_gone(names: Sequence[str]) -> str:
    return f"The EEA lists {counted(len(names), 'file')} that it does not serve: {few(names)}."


@worded
def files_not_refreshed(names: Sequence[str], fault: Fault) -> str:
    return (
        f"{counted(len(names), 'file')} could not be refreshed ({cause(fault)}): {few(names)}. "
        "What an earlier run fetched was used, and may lack the latest values."
    )


@worded
def metadata_failed(fault: Fault, kept: bool) -> str:
    outcome = "The copy from an earlier run was used." if kept else _remedy(fault)
    return f"{STATION_LIST} could not be fetched ({cause(fault)}). {outcome}"


@worded
def years_absent(years: Sequence[int]) -> str:
    return f"The EEA gave no values for {_spans(years)}."


@worded
def try_unverified(years: Sequence[int]) -> str:
    return f"Values for {_spans(years)} may not be verified yet: --unverified asks for those too."


@worded
def stations_unplaced(stations: Sequence[str], eea_list: bool, airbase: bool, own_list: bool) -> str:
    """The flags: the EEA's list was fetched, AirBase years were asked for, the user gave a list."""
    found = f"No pairs can be formed with {counted(len(stations), 'station')} without coordinates: "
    if not eea_list:
        advice = "Run the command again for the EEA's station list, or give a list with --stations."
    elif airbase:
        advice = (
            "The EEA's list may omit points that closed before 2013. AirBase's own list has the stations of "
            f"those years: {'if it is not among your lists, ' if own_list else ''}add --stations "
            "AirBase_v8_stations.csv, which is used together with the EEA's."
        )
    else:
        advice = "Add a list that has them with --stations, which is used together with the EEA's."
    return f"{found}{listing(stations)}. {advice}"


@worded
def files_kept(folder: str) -> str:
    return (
        f"The EEA's files stay in {folder}, so that a new run with --overwrite need not fetch them again. "
        "Delete that folder if you plan none."
    )
