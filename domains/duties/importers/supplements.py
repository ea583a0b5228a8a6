"""The supplement files of the Transit Operational Data Standard (TODS), which add to a feed what the public does not
see, such as depots and empty runs."""

from collections.abc import Sequence

import attrs

from planloom.core import Column, Record, Records, Sheet, integer

DELETE = Column("TODS_delete", integer(0, 1), optional=True, default=0)
# What says which row is which, in the tables that can have a supplement.
KEYS = {
    "routes": ("route_id",),
    "stops": ("stop_id",),
    "trips": ("trip_id",),
    "stop_times": ("trip_id", "stop_sequence"),
    "calendar": ("service_id",),
    "calendar_dates": ("service_id", "date"),
}


def supplement_of(sheet: Sheet) -> Sheet:
    """Its rows need only their key, since they may change or delete a row of the feed."""
    columns = (attrs.evolve(each, optional=each.name not in KEYS[sheet.name]) for each in sheet.columns)
    return Sheet(f"{sheet.name}_supplement", (*columns, DELETE), optional=True)


def supplemented(sheet: Sheet, records: Records, supplement: Records) -> Records:
    def key(record: Record) -> Sequence[object]:
        return tuple(record[name] for name in KEYS[sheet.name])

    rows = {key(record): record for record in records}
    for record in supplement:
        given = {name: text for name, text in record.texts.items() if text}
        if record[DELETE.name]:
            rows.pop(key(record), None)
        elif old := rows.get(key(record)):
            values = old.values | {name: value for name, value in record.values.items() if name in given}
            rows[key(record)] = attrs.evolve(old, values=values, texts=old.texts | given)
        else:
            for name in (name for name in sheet.needed if name not in given):
                supplement.reject(record, name, f"{sheet.name}.txt has no such row to change, and a new one needs this")
            rows[key(record)] = record
    supplement.raise_faults()
    return attrs.evolve(records, origin=f"{records.origin} or its supplement", rows=list(rows.values()))
