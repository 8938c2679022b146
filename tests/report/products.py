"""Reading reports and exports without the package, and holding them to a store."""

import base64
import functools
import json
import re
import zlib

import numpy as np
import openpyxl
import pandas as pd
import xarray as xr

import metocean_dist as md


def groups(store):
    """Each analysis as plain xarray reads it, with its sites along one last dimension."""
    return _read_groups(store, max(file.stat().st_mtime_ns for file in store.rglob("*")))


@functools.lru_cache(1)
def _read_groups(store, last_change):
    found = {}
    for name in json.loads(json.loads((store / "zarr.json").read_text())["attributes"]["job"])[
        "analyses"
    ]:
        found[name] = xr.open_zarr(store, group=name, chunks=None, decode_timedelta=False).load()
    return found


def values_of(data):
    """``(name, own dimensions, values (*dims, site))`` of each output that is no flag."""
    sites = json.loads(data.attrs["site_dimensions"])
    for name, variable in data.data_vars.items():
        if not re.search("(status|warnings)$", name):
            own = variable.dims[: variable.ndim - len(sites)]
            yield name, own, variable.values.reshape(*variable.shape[: len(own)], -1)


def _certain(values):
    """What must be exported. A whole number of 0 may stand for no value."""
    return ~np.isnan(values) & ((values != 0) if values.dtype.kind in "iu" else True)


def check_netcdf(store, path):
    for name, data in groups(store).items():
        with xr.open_dataset(path, group=name, decode_timedelta=False) as written:
            xr.testing.assert_equal(written, data)
            for key, variable in data.variables.items():
                assert written[key].attrs.get("units") == variable.attrs.get("units")


def check_csv(store, path):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    by_output = dict(list(table.groupby(["analysis", "output"])))
    for analysis, data in groups(store).items():
        for name, dims, values in values_of(data):
            rows = by_output.get((analysis, name), table[:0])
            at = []
            for dim in dims:
                labels = data[dim].values
                texts = rows[dim].astype(float) if labels.dtype.kind in "fiu" else rows[dim]
                at.append(pd.Index(labels).get_indexer(texts))
            at = (*at, rows["site"].astype(int).to_numpy())
            assert all((each >= 0).all() for each in at)
            if values.dtype.kind == "M":
                written = pd.to_datetime(rows["date"]).to_numpy()
            else:
                written = np.array([float(text or "nan") for text in rows["value"]])
                written = written.astype(values.dtype) if values.dtype.kind == "f" else written
            given = ~np.isnan(written)
            np.testing.assert_array_equal(written[given], values[at][given], name)
            assert _certain(values[at][given]).sum() == _certain(values).sum(), name
            assert (rows["status"][given] == "ok").all()


def check_geojson(store, path):
    features = {
        int(f["properties"]["name"]): f["properties"]
        for f in json.loads(path.read_text())["features"]
    }
    for analysis, data in groups(store).items():
        for name, dims, values in values_of(data):
            labels = [
                [
                    f"{d}={v:.12g}" if isinstance(v, float) else f"{d}={v}"
                    for v in data[d].values.tolist()
                ]
                for d in dims
            ]
            for *at, site in np.argwhere(_certain(values)).tolist():
                case = ",".join(own[i] for own, i in zip(labels, at, strict=True))
                written = features[site][f"{analysis}/{name}" + (f"[{case}]" if dims else "")]
                written = (
                    np.datetime64(written[:-1]) if values.dtype.kind == "M" else float(written)
                )
                assert written == values[*at, site]


def sheet_tables(sheet):
    """``{names of the outputs: (headings, rows)}`` of a sheet's tables."""
    tables, block = {}, []
    for row in [*sheet.iter_rows(values_only=True), ()]:
        if any(cell is not None for cell in row):
            block.append(row)
            continue
        if len(block) > 3 and not str(block[1][0]).startswith(("SYNTHETIC", "NOT FINISHED")):
            names = (block[1][0],) if block[1][0] else tuple(filter(None, block[1]))
            headings = [cell for cell in block[2] if cell is not None]
            tables[names] = (headings, [row[: len(headings)] for row in block[3:]])
        block = []
    return tables


def check_workbook(store, path):
    """Each output has the store's numbers, site by site. Other tests look at their places."""
    book = openpyxl.load_workbook(path, read_only=True)
    for analysis, data in groups(store).items():
        tables = sheet_tables(book[analysis])
        for name, _, values in values_of(data):
            if (
                values.dtype.kind == "M"
                or "flag_values" in data[name].attrs
                or not _certain(values).any()
            ):
                continue
            ((names, (headings, rows)),) = [each for each in tables.items() if name in each[0]]
            last = len(headings) - (headings[-1] == "Warnings")
            first = last - len(names) + names.index(name)
            columns = slice(first, first + 1)
            by_site = {}
            for row in rows:
                by_site.setdefault(int(row[0]), []).append(row)
            for site in np.flatnonzero(_certain(values).reshape(-1, values.shape[-1]).any(axis=0)):
                own = values[..., site].astype(float)
                if len(names) == 1 and "event" not in data[name].dims:
                    columns = slice(last - own.size // len(by_site[site]), last)
                cells = [
                    c for row in by_site[site] for c in row[columns] if isinstance(c, int | float)
                ]
                expected = np.sort(own[np.isfinite(own) & (own != 0)])
                np.testing.assert_allclose(
                    sorted(filter(None, cells)), expected, 1e-15, err_msg=name
                )
    book.close()


def atlas_of(path):
    return json.loads(re.search(r'id="atlas">(.*?)</script>', path.read_text("utf-8"))[1])


def unpack(text):
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(4, -1)
    folded = (planes.astype(np.int64) << np.array([[0], [8], [16], [24]])).sum(axis=0)
    return np.where(folded % 2, -(folded + 1) // 2, folded // 2).cumsum()


def map_values(atlas, block):
    """A block's sites, and its values ``(case, site)``."""
    sites, codes = unpack(atlas["levels"][str(block["level"])]["sites"]), unpack(block["values"])
    power, digits = np.divmod(np.abs(codes) - 2, 9000)
    sizes = np.select(
        [codes == 0, abs(codes) == 1, abs(codes) == atlas["infinite"]],
        [np.nan, 0, np.inf],
        (1000 + digits) * 10.0 ** (power - 33),
    )
    return sites, np.copysign(sizes, codes).reshape(-1, len(sites))


def check_maps(store, path):
    atlas = atlas_of(path)
    layers = {g["name"].split(":")[0]: {x["name"]: x for x in g["layers"]} for g in atlas["groups"]}
    for analysis, data in groups(store).items():
        for name, dims, values in values_of(data):
            if not {"event", "vertex", "start"} & set(dims) and values.size:
                sites, drawn = map_values(atlas, layers[analysis][name]["all"])
                values = values.reshape(-1, values.shape[-1])
                certain = _certain(values)
                assert certain[:, sites].sum() == certain.sum()
                kept = certain[:, sites]
                np.testing.assert_allclose(drawn[kept], values[:, sites][kept], 5.01e-4, 1e-30)
                assert not np.nan_to_num(drawn[~kept]).any()


def page_tables(path):
    """``(names of the outputs, rows of texts)`` of each table of values in a report."""
    for names, body in re.findall(
        r'data-outputs="(.*?)">.*?</thead>(.*?)</table>', path.read_text("utf-8"), re.DOTALL
    ):
        yield (
            names.split(", "),
            [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in body.split("</tr>")[:-1]],
        )


def check_tables(store, path, site):
    """Every number that the report prints for a site is one of its outputs', rounded."""
    aliases, checked = {"scatter_frequency": "frequency", "wave_counts": "omni_wave_count"}, 0
    stored = [
        (name, values[..., site])
        for data in groups(store).values()
        for name, _, values in values_of(data)
    ]
    for names, rows in page_tables(path):
        names = [aliases.get(name, re.sub(r"_[\d.]+h$", "", name)) for name in names]
        own = np.concatenate([values.ravel() for name, values in stored if name in names]).astype(
            float
        )
        for text in {
            t.replace(",", "") for row in rows for t in row if re.fullmatch(r"-?[\d,.]+", t)
        }:
            assert np.nanmin(abs(own - float(text))) <= 0.5001 * 10.0 ** -len(
                text.partition(".")[2]
            ), (names, text)
            checked += 1
    assert checked


CHECKS = {"nc": check_netcdf, "csv": check_csv, "geojson": check_geojson, "xlsx": check_workbook}


def check_all(store, folder):
    """Write the report and every export of a store, and hold them to it."""
    first = next(iter(groups(store).values()))
    status = first["status"].values
    count = int(np.prod([first.sizes[dim] for dim in json.loads(first.attrs["site_dimensions"])]))
    site = int((status.reshape(-1, count) == md.Status.OK).any(axis=0).argmax())
    md.write_report(store, folder / "report.html", sites=str(site))
    check_tables(store, folder / "report.html", site)
    if count > 1:
        check_maps(store, folder / "report.html")
    for ending, check in CHECKS.items():
        md.export(store, folder / f"all.{ending}")
        check(store, folder / f"all.{ending}")
