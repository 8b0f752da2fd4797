"""Which configuration each product and each waiting message belongs to, where several share an output folder."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from faultcast.core.errors import InputError
from faultcast.core.user_files import on_disk
from faultcast.settings.configuration import Portfolio, load

OWNED = ("owners", "outbox", "news", "full_runs")


class Owners:
    def __init__(self, connection: sqlite3.Connection, portfolio: Portfolio, output: Path) -> None:
        self._connection, self._portfolio, self._output = connection, portfolio, output
        self.name = portfolio.seen_from(output)

    def claim(self) -> None:
        """Take this configuration's products, and whatever belonged to one that is gone, as after a move."""
        execute = self._connection.execute
        names = {name for product in self._portfolio.product for name in (product.name, *product.former_names)}
        with self._connection:
            for (other,) in execute(" UNION ".join(f"SELECT owner FROM {table}" for table in OWNED)).fetchall():
                if not (self._output / on_disk(other)).is_file():
                    for table in OWNED:
                        execute(f"UPDATE {table} SET owner = ? WHERE owner = ?", (self.name, other))
                elif other != self.name and (shared := sorted(names & self._products_of(other))):
                    raise InputError(
                        f"{self._portfolio.path}: the product '{shared[0]}' in {self._output} belongs to {other}, "
                        "so each would end the other's alerts. Rename it, or give this configuration its own output."
                    )
            self._connection.executemany(
                "INSERT OR REPLACE INTO owners VALUES (?, ?)", [(name, self.name) for name in names]
            )

    def may_retire(self, product: str) -> bool:
        """Tell whether a product is this configuration's. One with no owner is left a night, for another to claim."""
        row = self._connection.execute("SELECT owner FROM owners WHERE product = ?", (product,)).fetchone()
        if row:
            return bool(row[0] == self.name)
        query = "SELECT 1 FROM full_runs WHERE owner = ? AND claimed"
        return self._connection.execute(query, (self.name,)).fetchone() is not None

    def _products_of(self, other: str) -> set[str]:
        owned = {name for (name,) in self._connection.execute("SELECT product FROM owners WHERE owner = ?", (other,))}
        with suppress(InputError):
            return owned & {product.name for product in load(self._output / on_disk(other)).product}
        return owned
