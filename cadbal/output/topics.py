"""Tables for engines, field balancing, locomotives, mounts and linkages."""

from collections.abc import Iterator

from cadbal.output.tables import Data, Table, facts, listing, number

_ORDER_KEYS = [
    "order",
    "force_max_N",
    "force_min_N",
    "force_direct_N",
    "force_reverse_N",
    "couple_max_Nm",
    "couple_min_Nm",
    "couple_direct_Nm",
    "couple_reverse_Nm",
]


def _orders(title: str, orders: list[Data]) -> Iterator[Table]:
    tidy = [
        {key: round(value, 3) if isinstance(value, float) else value for key, value in order.items()}
        for order in orders
    ]
    keys = (
        _ORDER_KEYS if any(order["couple_max_Nm"] for order in tidy) else [*_ORDER_KEYS[:5], "couple_max_Nm"]
    )
    for table in listing(title, tidy, [*keys, "roll_couple_Nm"]):
        yield Table(title, [column.replace(" ", "\n") for column in table.columns], table.rows)


def _engine(data: Data, full: bool) -> Iterator[Table]:
    engine = data.get("engine", {})
    yield from _orders("Shaking by order", data.get("orders", []))
    if data.get("summary"):
        yield Table("In words", [], [["", line] for line in data["summary"]])
    if full and data.get("orders_without_counterweights") not in (None, data.get("orders")):
        title = (
            "Before the correction" if "after" in data else "Rods and pistons alone, without counterweights"
        )
        yield from _orders(title, data["orders_without_counterweights"])
    yield from facts(
        "Balance factor",
        engine,
        ["balance_factor", "existing_balance_factor", "best_balance_factor", "best_primary_balance_factor"],
    )
    if parts := engine.get("parts_kg"):
        yield Table(
            "Parts of one cylinder",
            [],
            [[name.replace("_", " "), f"{number(mass * 1e3)} g"] for name, mass in parts.items()],
        )
    yield from listing("Bobweight card", engine.get("bobweights", ()))
    for group in data.get("balance_shafts", ()):
        weights = [
            {"speed_ratio": shaft["speed_ratio"], **weight}
            for shaft in group["shafts"]
            for weight in shaft["weights"]
        ]
        yield from listing(f"Balance shafts for order {group['order']}, at shaft angle 0", weights)
        yield from _orders("What remains with them", group["orders_remaining"])
    yield from listing("Arrangements, best first", data.get("arrangements", ()))
    if full:
        yield from facts("Rod", engine.get("rod") or {})
        yield from listing("Main bearings", engine.get("main_bearings", ()))
        yield from facts("Turning moment", engine.get("torque", {}))
        yield from facts(
            "Greatest internal moment",
            max(engine.get("internal_moment", [{}]), key=lambda at: at.get("peak_Nm", 0)),
        )


def _section(name: str, section: Data) -> Iterator[Table]:
    """A section's single values, then a table for each of its lists and sub-sections."""
    yield from facts(name, section)
    for key, value in section.items():
        title = key.replace("_", " ").capitalize()
        if key in ("response", "cycle"):
            continue  # curves are for the report
        if isinstance(value, dict):
            yield from _section(title, value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from listing(title, value)


def topic_tables(data: Data, full: bool) -> Iterator[Table]:
    if "solutions" in data:
        count = data["solution_count"]
        words = {0: "There is no solution.", "infinite": "There are infinitely many solutions."}
        yield Table(
            "Unknowns",
            [],
            [
                [
                    "",
                    words.get(
                        count, f"There {'is one solution' if count == 1 else f'are {count} solutions'}."
                    ),
                ]
            ],
        )
        for index, solution in enumerate(data["solutions"], 1):
            yield from listing(f"Solution {index}", solution)
    yield from _engine(data, full)
    for key, name in (
        ("field", "Field balancing"),
        ("locomotive", "Locomotive"),
        ("linkage", "Linkage"),
        ("mounts", "On its mounts"),
        ("mesh", "FE mesh"),
        ("baseline", "Against the earlier result"),
    ):
        yield from _section(name, data.get(key, {}))
    if full:
        yield from facts("Workshop tolerances", data.get("workshop", {}))
