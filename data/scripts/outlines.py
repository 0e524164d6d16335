"""Make data/outlines from the npm package world-atlas.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python data/scripts/outlines.py package
"""

import shutil
import sys
from pathlib import Path

import geopandas
import numpy as np
import shapely
from shapely.affinity import translate

OUT = Path(__file__).resolve().parents[1] / "outlines"


def flatten(polygon: shapely.Polygon) -> shapely.Geometry:
    """The atlas is drawn on the sphere: on a flat map, a shape that crosses 180° must be cut in two."""
    if np.abs(np.diff(np.array(polygon.exterior.coords)[:, 0])).max() < 180:
        return shapely.make_valid(polygon)
    whole = shapely.make_valid(shapely.transform(polygon, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]]))
    east, west = whole & shapely.box(0, -90, 180, 90), whole & shapely.box(180, -90, 360, 90)
    return east | translate(west, -360)


def main(package: Path) -> None:
    countries = geopandas.read_file(package / "countries-50m.json", layer="countries")
    # A row per island keeps a bounding-box read small. Antarctica's ring has no flat form.
    parts = countries.loc[countries["name"] != "Antarctica", ["name", "geometry"]].explode()
    parts = parts.set_geometry([flatten(part) for part in parts.geometry], crs=4326).explode()
    OUT.mkdir(exist_ok=True)
    parts[parts.geom_type == "Polygon"].to_file(OUT / "countries-50m.fgb", index=False)
    shutil.copyfile(package / "LICENSE", OUT / "LICENSE")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
