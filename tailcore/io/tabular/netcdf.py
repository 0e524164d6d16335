"""Station time series in NetCDF, by the CF conventions, as tables of measurements and of stations."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.tabular import wording
from tailcore.io.tabular.sources import Source
from tailcore.io.vocabulary import POLLUTANTS, ROLES, fold, pollutants_in

CLASSIC, HDF5 = (b"CDF\x01", b"CDF\x02"), b"\x89HDF"
MAGIC = (*CLASSIC, b"CDF\x05", HDF5)
_DETAILS = {
    "name": ("platform_name",),
    "type": (),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
    "altitude": ("altitude", "surface_altitude", "height_above_mean_sea_level"),
}
"""By role, the standard names."""
_CELL_BYTES = 50  # of a row of the long table


def _text(variable: Any) -> np.ndarray:
    cells = np.atleast_1d(variable.values)
    decoded = (cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell) for cell in cells)
    return np.array([cell.strip("\x00 ") for cell in decoded], object)


def _marked(data: Any, attribute: str, *values: str) -> list[str]:
    """The variables that have this attribute, with one of the values if any are given."""
    return [
        name
        for name, variable in data.variables.items()
        if attribute in variable.attrs and (not values or variable.attrs[attribute] in values)
    ]


def _named(data: Any, *roles: str) -> list[str]:
    """The variables with a usual name for these roles, the likeliest first."""
    names = {fold(str(name)): name for name, variable in data.variables.items() if variable.ndim <= 1}
    return [names[key] for role in roles for key in ROLES[role] if key in names]


def _station_numbers(data: Any, ids: Any) -> Any:
    """Each observation's place among the stations. In a ragged array, another variable gives it."""
    import xarray

    for name in _marked(data, "sample_dimension"):
        counts = data[name].values.astype(int)
        sample = data[name].attrs["sample_dimension"]
        if counts.sum() != data.sizes[sample]:
            raise DataError(wording.netcdf_unreadable())
        return xarray.Variable(sample, np.repeat(np.arange(len(counts)), counts))
    for name in _marked(data, "instance_dimension"):
        return data[name].variable.astype(int)
    return xarray.Variable(ids.dims, np.arange(ids.size).reshape(ids.shape))


def _quantity(name: str, variable: Any) -> str:
    """Our name for a pollutant, if the standard name is of one; otherwise the variable's own."""
    named = pollutants_in(variable.attrs.get("standard_name", "").replace("pm2p5", "pm2.5"))
    return named[0] if len(named) == 1 and name not in POLLUTANTS else name


def _tables(data: Any, stem: str) -> dict[str, pd.DataFrame]:
    import xarray

    stamps = [
        name for name, variable in data.variables.items() if variable.dtype.kind == "M" and variable.ndim
    ]
    bounds = [data[name].attrs["bounds"] for name in _marked(data, "bounds")]
    times = [name for name in stamps if name not in bounds]
    if not times:
        raise DataError(wording.netcdf_without_times())
    time = data[max(times, key=lambda name: (name in data.coords, data[name].size))]
    if time.attrs.get("bounds") in stamps:  # a total over a period may be stamped at its end
        time = data[time.attrs["bounds"]].min(data[time.attrs["bounds"]].dims[-1])
    labels = _marked(data, "cf_role", "timeseries_id") or _named(data, "station", "name")
    ids = data[labels[0]].variable if labels else xarray.Variable((), stem)
    stations, numbers = _text(ids), _station_numbers(data, ids)
    shape = {**numbers.sizes, **time.sizes}
    flags = {
        name: data[name].attrs["ancillary_variables"].split() for name in _marked(data, "ancillary_variables")
    }
    apart = {*stamps, *_marked(data, "instance_dimension"), *(flag for own in flags.values() for flag in own)}

    def flat(variable: Any) -> np.ndarray:
        return np.asarray(variable.set_dims(shape).transpose(*shape).values).ravel()

    tables = {}
    for name, values in data.data_vars.items():
        values = values.squeeze([dim for dim in values.dims if dim not in shape and values.sizes[dim] == 1])
        if name in apart or set(values.dims) != set(shape) or values.dtype.kind not in "fiu":
            continue
        limits.check_size(_CELL_BYTES * values.size, 10 * limits.MAX_MEMORY_BYTES, f"The variable {name}")
        table = pd.DataFrame(
            {
                "station": pd.Categorical(stations).take(flat(numbers)),
                "start": flat(time.variable),
                "value": flat(values.variable),
            }
        )
        table["pollutant"] = pd.Series(_quantity(str(name), values), table.index, "category")
        table["unit"] = pd.Series(str(values.attrs.get("units", "")), table.index, "category")
        for flag in flags.get(name, ()):
            if flag in data and data[flag].attrs.keys() & {"flag_values", "flag_masks", "flag_meanings"}:
                table["flag"] = flat(data[flag].variable.squeeze())
        tables[str(name)] = table.dropna(subset="start")  # the padding of a station's shorter record
    if not tables:
        raise DataError(wording.netcdf_not_stations())
    details = {"station": stations}
    for role, standard in _DETAILS.items():
        marked = _marked(data, "standard_name", *standard) if standard else []
        if found := [name for name in (*marked, *_named(data, role)) if data[name].dims == ids.dims]:
            details[role] = _text(data[found[0]])
    if details.keys() & {"latitude", "type"}:
        tables["(stations)"] = pd.DataFrame(details)
    return tables


def read_netcdf(source: Source) -> dict[str, pd.DataFrame]:
    """A long table for each variable by its name, and one of the stations if the file describes them."""
    content = source.whole()
    if source.start(4) not in (*CLASSIC, HDF5):
        raise DataError(wording.netcdf_unreadable())
    engine = "h5netcdf" if source.start(4) == HDF5 else "scipy"
    try:
        import xarray

        if engine == "h5netcdf":
            import h5netcdf  # noqa: F401
    except ImportError:
        raise DataError(wording.netcdf_extra_needed()) from None
    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stream:
        try:
            with (
                warnings.catch_warnings(action="ignore"),  # about conventions that we do not use
                xarray.open_dataset(stream, engine=engine, decode_timedelta=False) as data,
            ):
                return _tables(data, source.file_name.rpartition(".")[0] or source.file_name)
        except DataError:
            raise
        except Exception as error:  # the libraries have no one error class for a broken file
            raise DataError(wording.netcdf_unreadable()) from error
